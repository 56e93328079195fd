#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace waveport::server {

/// Prometheus metrics, served over HTTP at /metrics.
class Metrics {
 public:
  /// A number that is kept elsewhere, and read at each scrape. A name that ends in _total is a counter.
  struct Reading {
    std::string name, help;
    std::function<double()> value;
  };

  /// `address` is HOST:PORT. Throws InvalidInput if it cannot be bound.
  Metrics(const std::string& address, std::vector<Reading> readings);
  ~Metrics();

  void record(const std::string& method, const std::string& code, double seconds);
  [[nodiscard]] int port() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace waveport::server
