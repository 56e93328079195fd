// The in-process benchmarks, and the round trips to a running server. tests/bench/run turns them into ratios.
#include <benchmark/benchmark.h>
#include <cblas.h>
#include <grpcpp/create_channel.h>

#include <numeric>

#include "client/health.grpc.pb.h"
#include "core/common/dense/blas.h"
#include "core/common/stopwatch.h"
#include "core/scattering/r_matrix/r_matrix.h"
#include "core/scattering/sweep.h"
#include "core/solver/adaptivity/a_priori.h"
#include "core/solver/build_model.h"
#include "tests/oracle/direct.h"
#include "tests/oracle/pencil.h"
#include "waveport/v1/scattering.grpc.pb.h"

namespace waveport {
namespace {

constexpr const char* kObstacle =
    "{ends: [{at: [0, 0], direction: [-1, 0], width: 2}, {at: [0, 0], direction: [1, 0], width: 2}],"
    " obstacles: [{disk: {center: [0, 0.1], radius: 0.3}}]}";
const scattering::Validity kValidity{20, 1e-8};

const scattering::Model& model() {
  static const scattering::Model solved = solver::build_model(domain::read_domain({kObstacle}), kValidity);
  return solved;
}

/// Both discretisations and the error, at 0 < λ ≤ 2.
void sweep_point(benchmark::State& state) {
  std::vector<Complex> lambdas(2000);
  for (int i = 0; i < count(lambdas); ++i) lambdas[i] = 1e-3 * (i + 1);
  const scattering::Model& solved = model();
  while (state.KeepRunningBatch(count(lambdas))) {
    benchmark::DoNotOptimize(sweep(solved, {.derivatives = static_cast<int>(state.range(0))}, lambdas));
  }
}
BENCHMARK(sweep_point)->Arg(0)->Arg(1)->Arg(10);

/// N(λ) from the matrices of the fine discretisation, with the symbolic factorisation reused.
void direct_point(benchmark::State& state) {
  const domain::Domain domain = domain::read_domain({kObstacle});
  const solver::SolveContext context(domain, {kValidity}, kInfinity);
  const oracle::Pencil pencil(solver::APriori(context).discretise(1)->sectors[0].op);
  oracle::DirectSolver solver(pencil.mass);
  solver.factorise(pencil.at(1));
  while (state.KeepRunning()) {
    solver.factorise(pencil.at(4));
    benchmark::DoNotOptimize(dense::inner_products(pencil.loads, solver.solve(pencil.loads)));
  }
}
BENCHMARK(direct_point);

/// Only the flops of the lower triangle count.
void pole_sum(benchmark::State& state) {
  const auto& data = dynamic_cast<const scattering::RMatrix&>(*model().fine);
  const scattering::lanes::Kernel& kernel = scattering::best_kernel();
  const int n = count(data.channels);
  std::vector<int> columns(n);
  std::iota(columns.begin(), columns.end(), 0);
  const scattering::lanes::Problem problem{
      .poles = count(data.poles), .loads = n, .traces = data.traces.data(), .columns = columns.data()};
  const scattering::LaneBuffer weights(kernel, problem.poles);
  const scattering::LaneBuffer sums(kernel, n * n);
  std::fill_n(weights.data(), problem.poles * kernel.width, 0.5);
  while (state.KeepRunning()) kernel.pole_sum(problem, weights.data(), sums.data());
  state.SetItemsProcessed(state.iterations() * problem.poles * n * (n + 1) * kernel.width);
  state.SetLabel(kernel.name);
}
BENCHMARK(pole_sum);

void dgemm(benchmark::State& state) {
  const Eigen::MatrixXd a = Eigen::MatrixXd::Constant(768, 768, 0.5);
  Eigen::MatrixXd sum = a;
  while (state.KeepRunning()) dense::add_product(sum, 1e-9, a, a);
  state.SetItemsProcessed(state.iterations() * 2 * a.size() * a.rows());
  state.SetLabel(openblas_get_corename());
}
BENCHMARK(dgemm);

/// To the server at $WAVEPORT_SERVER: a health check, or with the argument 1, S at one cached point.
void round_trip(benchmark::State& state) {
  const char* address = std::getenv("WAVEPORT_SERVER");  // NOLINT(concurrency-mt-unsafe)
  if (address == nullptr) return state.SkipWithError("WAVEPORT_SERVER is not set");
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  const auto channel = grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
  const auto health = grpc::health::v1::Health::NewStub(channel);
  const auto service = v1::Scattering::NewStub(channel);
  v1::SMatrixRequest request;
  request.mutable_domain()->set_document(kObstacle);
  request.mutable_points()->add_values(1.3);
  const auto call = [&] {
    grpc::ClientContext context;
    grpc::health::v1::HealthCheckResponse status;
    v1::SMatrixReply reply;
    return (state.range(0) == 0 ? health->Check(&context, {}, &status) : service->SMatrix(&context, request, &reply))
        .ok();
  };
  bool ok = call();
  std::vector<double> seconds;
  for (Stopwatch watch; state.KeepRunning(); seconds.push_back(watch.lap())) ok = call() && ok;
  if (!ok) return state.SkipWithError("a call failed");
  std::ranges::sort(seconds);
  state.counters["median"] = seconds[seconds.size() / 2];
  state.counters["p99"] = seconds[seconds.size() * 99 / 100];
}
BENCHMARK(round_trip)->Arg(0)->Arg(1)->Iterations(10'000)->UseRealTime();
BENCHMARK(round_trip)->Name("load")->Arg(1)->Iterations(250'000)->Threads(4)->UseRealTime();

}  // namespace
}  // namespace waveport

BENCHMARK_MAIN();
