#include "server/rpc/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include "core/common/errors.h"

namespace waveport::server {
namespace {

class Readings final : public prometheus::Collectable {
 public:
  explicit Readings(std::vector<Metrics::Reading> readings) : readings_(std::move(readings)) {}

  [[nodiscard]] std::vector<prometheus::MetricFamily> Collect() const override {
    std::vector<prometheus::MetricFamily> families;
    for (const Metrics::Reading& reading : readings_) {
      prometheus::ClientMetric metric;
      metric.counter.value = metric.gauge.value = reading.value();
      const auto type =
          reading.name.ends_with("_total") ? prometheus::MetricType::Counter : prometheus::MetricType::Gauge;
      families.push_back({reading.name, reading.help, type, {metric}});
    }
    return families;
  }

 private:
  std::vector<Metrics::Reading> readings_;
};

}  // namespace

struct Metrics::State {
  std::shared_ptr<prometheus::Collectable> readings;
  std::shared_ptr<prometheus::Registry> registry = std::make_shared<prometheus::Registry>();
  prometheus::Family<prometheus::Counter>& requests =
      prometheus::BuildCounter().Name("waveport_requests_total").Help("RPCs, by method and status").Register(*registry);
  prometheus::Family<prometheus::Histogram>& durations =
      prometheus::BuildHistogram().Name("waveport_request_seconds").Help("Time to answer an RPC").Register(*registry);
  std::unique_ptr<prometheus::Exposer> exposer;
};

Metrics::Metrics(const std::string& address, std::vector<Reading> readings) : state_(std::make_unique<State>()) {
  state_->readings = std::make_shared<Readings>(std::move(readings));
  try {
    state_->exposer = std::make_unique<prometheus::Exposer>(address, 1);
  } catch (const std::exception&) {
    throw InvalidInput("cannot serve metrics on " + address + "; is the port in use?");
  }
  state_->exposer->RegisterCollectable(state_->registry);
  state_->exposer->RegisterCollectable(state_->readings);
}

Metrics::~Metrics() = default;

void Metrics::record(const std::string& method, const std::string& code, double seconds) {
  static const prometheus::Histogram::BucketBoundaries buckets{1e-4, 1e-3, 0.01, 0.1, 1, 10, 100};
  state_->requests.Add({{"method", method}, {"code", code}}).Increment();
  state_->durations.Add({{"method", method}}, buckets).Observe(seconds);
}

int Metrics::port() const { return state_->exposer->GetListeningPorts().at(0); }

}  // namespace waveport::server
