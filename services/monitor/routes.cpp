#include "monitor/routes.h"

#include "monitor/http_guard.h"
#include "present/report/report.h"
#include "present/views/html.h"

namespace tensio {

std::string_view monitor_asset(std::string_view name);

HttpResponse json_response(const Json& value) { return {.body = json_text(value)}; }

Routes::Routes(const Options& options)
    : wording_(with_fields(options)),
      page_(monitor_asset("index.html")),
      asset_folders_{monitor_asset, report_asset} {
  add_to_the_page("options", wording_.fields());
}

void Routes::get(const std::string& path, Handler handle) {
  handlers_[{false, path}] = std::move(handle);
}

void Routes::post(const std::string& path, Handler handle) {
  handlers_[{true, path}] = std::move(handle);
}

void Routes::show(const std::string& path, std::function<Json(const HttpRequest&)> value) {
  get(path, [value = std::move(value)](const HttpRequest& request) {
    return json_response(value(request));
  });
}

void Routes::command(const std::string& path,
                     std::function<void(const Json&, const HttpRequest&)> act) {
  post(path, [act = std::move(act)](const HttpRequest& request) {
    act(body_of(request), request);
    return json_response(Json::object());
  });
}

void Routes::upload(const std::string& path, std::size_t most_bytes, Handler handle) {
  upload_bytes_[path] = most_bytes;
  post(path, std::move(handle));
}

void Routes::add_to_the_page(std::string_view id, const Json& data) {
  page_ +=
      fmt::format("<data id=\"{}\" value=\"{}\" hidden></data>\n", id, html_text(json_text(data)));
}

HttpResponse Routes::asset(const HttpRequest& request) const {
  if (request.path == "/") return {.type = "text/html; charset=utf-8", .body = page_};
  const std::string name = request.path.substr(request.path.rfind('/') + 1);
  for (const AssetFolder folder : asset_folders_) {
    if (folder(name).empty() || name.ends_with(".html")) continue;
    return {.type = name.ends_with(".js")    ? "text/javascript; charset=utf-8"
                    : name.ends_with(".css") ? "text/css; charset=utf-8"
                                             : "image/svg+xml",
            .body = std::string(folder(name))};
  }
  return refusal_response(404, "There is no such page.");
}

HttpResponse Routes::answer(const HttpRequest& request) const {
  const auto found = handlers_.find({request.is_post, request.path});
  if (found == handlers_.end())
    return request.is_post ? refusal_response(404, "Nothing can be posted here.") : asset(request);
  Error error;
  try {
    return found->second(request);
  } catch (const UserError& refusal) {
    error = refusal.error();
  } catch (const Json::exception&) {
    error.cause = {"the request is not one that the page makes"};
  }
  return {.status = 400,
          .body = json_text({{"words", wording_.text_of(error)},
                             {"option", setting_key(error.option.spelt)},
                             {"isStale", error.code == ErrorCode::kStale}})};
}

std::unique_ptr<HttpServer> Routes::serve(HttpSettings settings) const {
  settings.upload_routes = upload_bytes_;
  return std::make_unique<HttpServer>(
      std::move(settings), [this](const HttpRequest& request) { return answer(request); });
}

}  // namespace tensio
