#include <fmt/format.h>

#include <list>

#include "client/commands/commands.h"
#include "client/output/printer.h"
#include "client/output/touchstone.h"
#include "client/output/vtu.h"
#include "client/system/plotter.h"
#include "client/system/progress_bar.h"
#include "proto/blocks.h"
#include "waveport/v1/queries.grpc.pb.h"

namespace waveport::client {

ExitStatus conclude(const v1::Answer& answer, const std::string& prefix) {
  const google::protobuf::Message* reply = chosen(answer);
  if (reply == nullptr) throw Failure(kFailed, "the server sent no answer that this client knows");
  const google::protobuf::Reflection& read = *reply->GetReflection();
  const auto* warnings = reply->GetDescriptor()->FindFieldByName("warnings");
  for (int i = 0; i < read.FieldSize(*reply, warnings); ++i) {
    fmt::print(stderr, "waveport: warning: {}{}\n", prefix, read.GetRepeatedString(*reply, warnings, i));
  }
  const auto* complete = reply->GetDescriptor()->FindFieldByName("complete");
  return complete == nullptr || read.GetBool(*reply, complete) ? kAnswered : kIncomplete;
}

ExitStatus run_query(const Invocation& invocation, const v1::Query& query, OutputFile& file) {
  std::list<Plotter> plotters;
  if (!invocation.plot.empty())
    plotters.emplace_back(invocation.plot, extension_of(invocation.plot), query, invocation.comparisons);
  if (!invocation.animation.empty()) plotters.emplace_back(invocation.animation, "animation", query);
  std::optional<Touchstone> touchstone;
  if (invocation.format == Format::kTouchstone) touchstone.emplace(query.smatrix(), extension_of(invocation.output));
  Printer printer(invocation.format, file);
  const auto deliver = [&](const v1::Event& event) {
    for (const Plotter& plotter : plotters) plotter.take(event);
    if (touchstone && event.has_plan()) file.write(touchstone->heading(event.plan()));
    if (touchstone && event.has_block()) file.write(touchstone->rows(event.block()));
    if (invocation.format == Format::kVtu) file.write(vtu_text(event.answer().field()));
    if (!touchstone && invocation.format != Format::kVtu) printer.take(event);
  };

  const Connection connection(invocation.destination);
  const auto context = connection.context();
  const auto stream = v1::Queries::NewStub(connection.channel())->Run(context.get(), query);
  ProgressBar bar;
  v1::Event last;
  for (v1::Event event; stream->Read(&event);) {
    if (event.has_progress()) {
      const v1::Progress& progress = event.progress();
      bar.show(progress.stage(), progress.fraction(),
               progress.has_seconds_left() ? std::optional(progress.seconds_left()) : std::nullopt);
    } else if (event.has_part() || event.has_answer()) {
      last.mutable_answer()->MergeFrom(event.has_part() ? event.part() : event.answer());
    } else {
      if (file.is_terminal()) bar.clear();
      deliver(event);
    }
  }
  bar.clear();
  connection.check(stream->Finish(), invocation.operands[0]);
  deliver(last);
  for (Plotter& plotter : plotters) plotter.finish();
  return conclude(last.answer(), "");
}

}  // namespace waveport::client
