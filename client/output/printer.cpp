#include "client/output/printer.h"

#include "client/output/json.h"
#include "client/output/sweep_text.h"
#include "proto/blocks.h"

namespace waveport::client {

void Printer::set_prefix(std::string names, std::string cells) {
  prefix_names_ = std::move(names);
  prefix_cells_ = std::move(cells);
}

void Printer::head(const std::string& heading) {
  if (heading != heading_) file_.write((heading_.empty() ? "" : "\n") + heading);
  heading_ = heading;
}

void Printer::take(const v1::Event& event) {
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
  text_.clear();
  if (format_ == Format::kCsv) {
    append_sweep_csv(text_, plan_, block, prefix_cells_);
  } else if (format_ == Format::kJson) {
    v1::SMatrixPoint matrices;
    v1::DelayPoint delays;
    for (int index = 0; index < block.lam_re_size(); ++index) {
      text_ += std::exchange(first_point_, false) ? "\n" : ",\n";
      plan_.delay() ? expand(plan_, block, index, delays) : expand(plan_, block, index, matrices);
      plan_.delay() ? append_json(text_, delays) : append_json(text_, matrices);
    }
  } else {
    const Table table = sweep_table(plan_, block);
    head(table.heading());
    text_ = table.rows();
  }
  file_.write(text_);
}

void Printer::print_answer(const v1::Answer& answer) {
  const bool sweep = answer.has_smatrix() || answer.has_delay();
  if (format_ == Format::kJson) {
    text_ = sweep ? "\n]," : "{";
    if (const auto* reply = chosen(answer)) append_json_fields(text_, *reply, sweep ? "points" : "");
    file_.write(text_ + "}\n");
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
