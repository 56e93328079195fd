#include "client/output/sweep_text.h"

#include <fmt/format.h>

#include <cmath>

#include "client/output/numbers.h"

namespace waveport::client {
namespace {

void add_place(Table& table, const v1::Block& block, int point) {
  const std::complex<double> lambda(block.lam_re(point), block.lam_im().empty() ? 0 : block.lam_im(point));
  block.values().empty() ? table.blank() : table.number(block.values(point));
  table.complex(lambda, 0, 0).complex(std::sqrt(lambda), 0, 0);
}

/// A row for each incoming channel, and under it one for each part if there are several.
void add_losses(Table& table, const v1::SweepPlan& plan, const v1::Block& block, int point) {
  const v1::Block::Losses& losses = block.losses();
  const auto add = [&](const std::string& title, const std::string& part, int in, double value, double error) {
    table.blank()
        .blank()
        .blank()
        .text(title)
        .text(part)
        .text(label(block.channels(in)))
        .number(value, error)
        .blank()
        .blank()
        .error(error)
        .blank();
  };
  for (int in = 0; in < block.channels_size(); ++in) {
    const int place = point * block.channels_size() + in;
    add("absorbed", "", in, losses.values(place), losses.error(point));
    for (int part = 0; part < plan.parts_size() && plan.parts_size() > 1; ++part)
      add("  by", plan.parts(part), in, losses.by_part(place * plan.parts_size() + part), losses.part_error(point));
  }
}

}  // namespace

std::string label(const v1::Channel& channel) { return fmt::format("{}:{}", channel.end(), channel.mode()); }

std::string matrix_title(const v1::SweepPlan& plan, int which) {
  if (plan.delay()) return which == 0 ? "T" : "Q";
  if (which > 0 && plan.form() != v1::FORM_S)
    return plan.form() == v1::FORM_Z ? "Z" : plan.form() == v1::FORM_Y ? "Y" : "ABCD";
  return which == 0 ? "S" : which == 1 ? "S′" : which == 2 ? "S″" : fmt::format("S({})", which);
}

bool transmits(const v1::SweepPlan& plan, const v1::Channel& out, const v1::Channel& in) {
  return !plan.delay() && plan.normalization() == v1::NORMALIZATION_FLUX && out.end() != in.end();
}

Table sweep_table(const v1::SweepPlan& plan, const v1::Block& block) {
  Table table(false, {{plan.variable() == v1::VARIABLE_FREQUENCY ? "f (Hz)" : ""},
                      {"λ"},
                      {"√λ"},
                      {" "},
                      {"out"},
                      {"in"},
                      {"value"},
                      {"modulus"},
                      {"loss (dB)"},
                      {"error"},
                      {"note"}});
  const int size = block.channels_size();
  for (int point = 0; point < block.lam_re_size(); ++point) {
    const int rows = block.matrices_size() * size * size;
    for (int row = 0; row < std::max(rows, 1); ++row) {
      row == 0 ? add_place(table, block, point) : void(table.blank().blank().blank());
      if (rows == 0) {
        table.blank().blank().blank().blank().blank().blank().blank().text(size == 0 ? "no open channel"
                                                                                     : block.note());
        continue;
      }
      const int which = row / (size * size);
      const int entry = row % (size * size);
      const v1::Block::Matrices& matrix = block.matrices(which);
      const std::complex<double> value(matrix.re(point * size * size + entry), matrix.im(point * size * size + entry));
      const double error = matrix.error(point);
      const v1::Channel& out = block.channels(entry / size);
      const v1::Channel& in = block.channels(entry % size);
      const bool is_pole = which > 0 && plan.form() == v1::FORM_ABCD;
      table.text(matrix_title(plan, which).substr(is_pole ? entry : 0, is_pole ? 1 : std::string::npos))
          .text(is_pole ? "" : label(out))
          .text(is_pole ? "" : label(in))
          .complex(value, error, error)
          .number(std::abs(value), error);
      const bool open = block.lam_im().empty() && block.lam_re(point) >= std::max(out.threshold(), in.threshold());
      if (which == 0 && open && transmits(plan, out, in) && std::abs(value) > 10 * error) {
        table.number(loss_in_decibels(value.real(), value.imag()), std::max(8.7 * error / std::abs(value), 4e-7));
      } else {
        table.blank();
      }
      table.error(error).text(row == 0 ? block.note() : "");
    }
    if (block.has_losses()) add_losses(table, plan, block, point);
  }
  return table;
}

}  // namespace waveport::client
