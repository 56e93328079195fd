// Draws for the client: a Query and its Events on standard input, each after its length, and a picture out. Its
// arguments are the kind of picture, and any files of measurements.
#include <google/protobuf/io/zero_copy_stream_impl.h>
#include <google/protobuf/util/delimited_message_util.h>
#include <unistd.h>

#include <cstdio>

#include "client/failure.h"
#include "client/plot/comparison.h"
#include "client/plot/pictures.h"

namespace waveport::plot {
namespace {

std::optional<Chart> chart_of(const v1::Query& query, const v1::SweepPlan& plan, const std::vector<v1::Block>& blocks,
                              const v1::Answer& answer) {
  if (!blocks.empty()) return sweep_chart(plan, blocks);
  if (answer.has_power()) return power_chart(query.power(), answer.power());
  if (answer.has_probe()) return probe_chart(query.probe(), answer.probe());
  if (!answer.design().reached().empty()) return objectives_chart(query.design(), answer.design());
  return std::nullopt;
}

std::string picture(std::string_view kind, const std::vector<std::string>& comparisons) {
  using google::protobuf::util::ParseDelimitedFromZeroCopyStream;
  google::protobuf::io::FileInputStream input(STDIN_FILENO);
  v1::Query query;
  ParseDelimitedFromZeroCopyStream(&query, &input, nullptr);
  v1::SweepPlan plan;
  std::vector<v1::Block> blocks;
  v1::Answer answer;
  for (v1::Event event; ParseDelimitedFromZeroCopyStream(&event, &input, nullptr); event.Clear()) {
    if (event.has_plan()) plan = event.plan();
    if (event.has_block()) blocks.push_back(event.block());
    if (event.has_answer()) answer = event.answer();
  }
  const bool png = kind == "png";
  if (kind == "animation") return track_animation(query.track(), answer.track());
  if (std::optional<Chart> chart = chart_of(query, plan, blocks, answer)) {
    for (const std::string& file : comparisons) {
      for (const client::Measurement& measured : client::read_measurements(file)) lay_over(measured, *chart);
    }
    return chart_picture(std::move(*chart), png);
  }
  if (!comparisons.empty()) client::refuse("--compare: this picture has no curves to lay a measurement over");
  if (answer.show().has_system()) return system_picture(answer.show().system(), png);
  if (answer.has_prepare()) return domain_picture(answer.prepare().drawing(), png);
  if (answer.has_show()) return show_picture(answer.show(), png);
  if (answer.has_field()) return field_picture(answer.field(), png);
  if (answer.has_probe()) return probe_map(query.probe(), answer.probe(), png);
  if (answer.has_pattern()) return pattern_picture(query.pattern(), answer.pattern(), png);
  if (answer.has_map()) return map_picture(answer.map(), png);
  if (answer.has_track()) return track_picture(query.track(), answer.track(), png);
  return zeros_picture(query, answer, png);
}

}  // namespace
}  // namespace waveport::plot

int main(int argc, char** argv) {
  try {
    if (argc < 2 || isatty(STDIN_FILENO) != 0) waveport::client::refuse("this program is started by waveport --plot");
    const std::string bytes = waveport::plot::picture(argv[1], {argv + 2, argv + argc});
    return std::fwrite(bytes.data(), 1, bytes.size(), stdout) == bytes.size() && std::fflush(stdout) == 0 ? 0 : 1;
  } catch (const std::exception& problem) {
    std::fprintf(stderr, "waveport-plot: %s\n", problem.what());
    return dynamic_cast<const waveport::client::Failure*>(&problem) != nullptr ? waveport::client::kBadInput : 1;
  }
}
