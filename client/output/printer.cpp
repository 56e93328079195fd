#include "client/output/printer.h"

#include "client/output/json.h"
#include "client/output/sweep_csv.h"
#include "client/output/sweep_text.h"
#include "proto/blocks.h"

namespace waveport::client {
namespace {

/// A smaller block is not worth a thread.
constexpr std::size_t kLargeBlockBytes = 30'000;

void append_sweep_json(std::string& text, const v1::SweepPlan& plan, const v1::Block& block, bool first) {
  v1::SMatrixPoint matrices;
  v1::DelayPoint delays;
  for (int index = 0; index < block.lam_re_size(); ++index) {
    text += first && index == 0 ? "\n" : ",\n";
    plan.delay() ? expand(plan, block, index, delays) : expand(plan, block, index, matrices);
    plan.delay() ? append_json(text, delays) : append_json(text, matrices);
  }
}

}  // namespace

void Printer::set_prefix(std::string names, std::string cells) {
  writer_.flush();
  prefix_names_ = std::move(names);
  prefix_cells_ = std::move(cells);
}

void Printer::head(const std::string& heading) {
  if (heading != heading_) file_.write((heading_.empty() ? "" : "\n") + heading);
  heading_ = heading;
}

void Printer::take(const v1::Event& event) {
  if (!event.has_block()) writer_.flush();
  if (event.has_plan()) {
    plan_ = event.plan();
    first_point_ = true;
    if (format_ == Format::kTable) heading_.clear();
    if (format_ == Format::kJson) file_.write("{\"points\":[");
    if (format_ == Format::kCsv) head(prefix_names_ + sweep_csv_heading(plan_));
  }
  if (event.has_block()) print_block(event.block());
  if (event.has_answer()) print_answer(event.answer());
}

void Printer::print_block(const v1::Block& block) {
  if (format_ == Format::kTable) {
    const Table table = sweep_table(plan_, block);
    head(table.heading());
    file_.write(table.rows());
    return;
  }
  auto format = [this, block, first = std::exchange(first_point_, false)](std::string& text) {
    format_ == Format::kCsv ? append_sweep_csv(text, plan_, block, prefix_cells_)
                            : append_sweep_json(text, plan_, block, first);
  };
  if (block.ByteSizeLong() >= kLargeBlockBytes) return writer_.add(std::move(format));
  writer_.flush();
  std::string text;
  format(text);
  file_.write(text);
}

void Printer::print_answer(const v1::Answer& answer) {
  const bool sweep = answer.has_smatrix() || answer.has_delay();
  if (format_ == Format::kJson) {
    std::string text = sweep ? "\n]," : "{";
    if (const auto* reply = chosen(answer)) append_json_fields(text, *reply, sweep ? "points" : "");
    file_.write(text + "}\n");
  } else if (!sweep) {
    print(report(answer, format_ == Format::kCsv));
  }
}

void Printer::print(const Report& report) {
  if (format_ == Format::kCsv) {
    head(prefix_names_ + report.table.heading());
    file_.write(report.table.rows(prefix_cells_));
  } else {
    file_.write(report.before + report.table.whole() + report.after);
  }
}

}  // namespace waveport::client
