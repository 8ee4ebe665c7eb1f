// Follows a run to its end, and prints its mean tension and the modulus of each burst.
#include <iostream>

#include <tensio/client.h>

int main(int argc, char** argv) try {
  tensio::Client::Options options;
  if (argc > 1) options.endpoint = argv[1];
  tensio::Client client(options);

  tensio::v1::Request request;
  request.mutable_status();
  std::cout << "following " << client.request(request).status().source() << '\n';

  double sum_mn_per_m = 0;
  int frames = 0;
  while (const auto event = client.next(/*timeout_s=*/10)) {
    if (event->sample().has_tension_mn_per_m()) {
      sum_mn_per_m += event->sample().tension_mn_per_m();
      ++frames;
    } else if (event->has_modulus() && !event->modulus().provisional()) {
      std::cout << "modulus " << event->modulus().modulus_mn_per_m() << " mN/m\n";
    } else if (event->has_gap()) {
      std::cerr << "events are missing: " << event->gap().reason() << '\n';
    } else if (event->has_end()) {
      if (frames == 0) return 1;
      std::cout << "tension " << sum_mn_per_m / frames << " mN/m in " << frames << " frames\n";
      return 0;
    }
  }
  std::cerr << "the service has fallen silent\n";
  return 2;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
