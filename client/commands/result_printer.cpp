#include "client/commands/result_printer.h"

#include <fmt/format.h>
#include <map>

#include "client/commands/commands.h"
#include "client/output/json.h"
#include "client/output/listing_text.h"
#include "client/output/numbers.h"

namespace waveport::client {

ResultPrinter::ResultPrinter(const v1::Job& job, Format format, OutputFile& file)
    : format_(format), file_(file), printer_(format, file) {
  if (format_ != Format::kJson) return;
  std::string text = "{\"job\":";
  append_json(text, job);
  file_.write(text + ",\"items\":[\n");
}

void ResultPrinter::begin_item(const v1::ItemResult& result, const std::string& title) {
  const std::map<std::string, double> parameters(result.parameters().begin(), result.parameters().end());
  std::string names = "item,";
  std::string cells = fmt::format("{},", result.item());
  std::string json;
  for (const auto& [name, value] : parameters) {
    names += csv_text(name) + ',';
    cells += exact(value) + ',';
    append_json(json += json.empty() ? "" : ",", name);
    json += ':' + exact(value);
  }
  printer_.set_prefix(names, cells);
  if (format_ == Format::kTable) file_.write(fmt::format("{}{}\n", item_ < 0 ? "" : "\n", title));
  if (format_ == Format::kJson) {
    file_.write(fmt::format(R"({}{{"item":{},"parameters":{{{}}},"{}":)", item_ < 0 ? "" : ",", result.item(), json,
                            result.has_failure() ? "failure" : "answer"));
  }
  item_ = result.item();
  whole_.Clear();
}

void ResultPrinter::take(const v1::ItemResult& result) {
  const std::string settings = settings_text(result.parameters());
  const std::string title = fmt::format("item {}{}", result.item(), settings.empty() ? "" : " (" + settings + ")");
  if (result.item() != item_) begin_item(result, title);
  const v1::Event& event = result.event();
  if (result.has_failure()) {
    fmt::print(stderr, "waveport: {}: {}\n", title, result.failure().message());
    std::string text;
    if (format_ == Format::kJson) append_json(text, result.failure());
    file_.write(format_ == Format::kTable ? "Failed: " + result.failure().message() + '\n' : text);
    status_ = kFailed;
  } else if (event.has_part() || event.has_answer()) {
    whole_.mutable_answer()->MergeFrom(event.has_part() ? event.part() : event.answer());
  } else {
    printer_.take(event);
  }
  if (event.has_answer()) {
    printer_.take(whole_);
    if (conclude(whole_.answer(), title + ": ") == kIncomplete && status_ == kAnswered) status_ = kIncomplete;
  }
  if (format_ == Format::kJson && (event.has_answer() || result.has_failure())) file_.write("}\n");
}

ExitStatus ResultPrinter::finish() {
  if (format_ == Format::kJson) file_.write("]}\n");
  return status_;
}

}  // namespace waveport::client
