#include "client/output/listing_text.h"

#include <fmt/chrono.h>
#include <map>

namespace waveport::client {
namespace {

std::string time_text(double seconds) {
  return fmt::format("{:%Y-%m-%d %H:%M:%S}Z", fmt::gmtime(static_cast<std::time_t>(seconds)));
}

}  // namespace

std::string settings_text(const google::protobuf::Map<std::string, double>& parameters) {
  std::string text;
  for (const auto& [name, value] : std::map<std::string, double>(parameters.begin(), parameters.end())) {
    text += fmt::format("{}{}={:.10g}", text.empty() ? "" : " ", name, value);
  }
  return text;
}

Report report(const v1::ListModelsReply& reply, bool csv) {
  Table table(csv, {{"id", "id"},
                    {"domain", "label"},
                    {"parameters", "parameters"},
                    {"band", "band"},
                    {"tolerance", "tolerance"},
                    {"unknowns", "unknowns"},
                    {"bytes", "bytes"},
                    {"last used", "used"},
                    {"window from", "window_min"},
                    {"to", "window_max"}});
  for (const v1::StoredModel& stored : reply.models()) {
    const v1::Model& model = stored.model();
    table.text(model.id())
        .text(model.label())
        .text(settings_text(model.parameters()))
        .number(model.band(), 1e-4 * model.band());
    table.number(model.tolerance())
        .number(model.unknowns())
        .number(static_cast<double>(stored.bytes()))
        .text(time_text(stored.use_time()));
    for (const double edge : {model.window().re_min(), model.window().re_max()})
      model.has_window() ? table.number(edge, 1e-6 * model.band()) : table.blank();
  }
  return {"", table, table.is_empty() ? "No models.\n" : ""};
}

Report report(const v1::ListJobsReply& reply, bool csv) {
  Table table(csv, {{"job", "id"},
                    {"state", "state"},
                    {"items", "items"},
                    {"finished", "finished"},
                    {"failed", "failed"},
                    {"submitted", "created"},
                    {"request id", "request_id"}});
  for (const v1::Job& job : reply.jobs()) {
    const std::string& state = v1::JobState_Name(job.state());
    table.text(job.id())
        .text(state.substr(state.rfind('_') + 1))
        .number(job.items())
        .number(job.finished())
        .number(job.failed());
    table.text(time_text(job.create_time())).text(job.request_id());
  }
  return {"", table, table.is_empty() ? "No jobs.\n" : ""};
}

}  // namespace waveport::client
