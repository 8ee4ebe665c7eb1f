// What the page's server answers: a table of routes, the page's own files, and the page itself.
//
//   routes.show("/bench/runs", [&](const HttpRequest&) { return library.list(); });
//   routes.command("/bench/close", [&](const Json&, const HttpRequest&) { bench.close(); });
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/option.h"
#include "monitor/http_server.h"
#include "present/page/page_wording.h"
#include "present/views/json.h"

namespace tensio {

// A file that is built into the program, by its name; empty if there is none of that name.
using AssetFolder = std::string_view (*)(std::string_view name);

HttpResponse json_response(const Json& value);
inline Json body_of(const HttpRequest& request) { return Json::parse(request.body); }

// The table is filled before the server starts, and from then on any thread may ask for an answer.
class Routes {
 public:
  using Handler = HttpServer::Handler;

  // The page starts as the monitor's, with a field for each of `options`.
  explicit Routes(const Options& options);

  void get(const std::string& path, Handler handle);
  void post(const std::string& path, Handler handle);
  // A GET that gives JSON, and a POST that takes it and gives nothing.
  void show(const std::string& path, std::function<Json(const HttpRequest&)> value);
  void command(const std::string& path, std::function<void(const Json&, const HttpRequest&)> act);
  // Adds a route for a POST of plain bytes.
  void upload(const std::string& path, std::size_t most_bytes, Handler handle);

  void add_assets(AssetFolder folder) { asset_folders_.push_back(folder); }
  void add_to_the_page(std::string_view markup) { page_ += markup; }
  // The page's scripts read it from the element of that id.
  void add_to_the_page(std::string_view id, const Json& data);

  // A handler's UserError becomes a refusal in the page's words.
  [[nodiscard]] HttpResponse answer(const HttpRequest& request) const;
  // The routes have to outlive the server.
  [[nodiscard]] std::unique_ptr<HttpServer> serve(HttpSettings settings) const;

  [[nodiscard]] const PageWording& wording() const { return wording_; }

 private:
  [[nodiscard]] HttpResponse asset(const HttpRequest& request) const;

  PageWording wording_;
  std::string page_;
  std::vector<AssetFolder> asset_folders_;
  std::map<std::pair<bool, std::string>, Handler> handlers_;  // by whether it posts, and its path
  std::map<std::string, std::size_t> upload_bytes_;
};

}  // namespace tensio
