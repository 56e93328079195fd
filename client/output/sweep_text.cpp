#include "client/output/sweep_text.h"

#include <fmt/core.h>

#include <cmath>

#include "client/output/numbers.h"

namespace waveport::client {
namespace {

std::string matrix_name(const v1::SweepPlan& plan, int which) {
  if (plan.delay()) return which == 0 ? "time_delay" : "wigner_smith";
  return which == 0 ? "s" : fmt::format("d{}s", which);
}

/// For each channel of the plan, its place in the block, or −1.
std::vector<int> places(const v1::SweepPlan& plan, const v1::Block& block) {
  std::vector<int> result;
  int next = 0;
  for (const v1::Channel& channel : plan.channels()) {
    const bool present = next < block.channels_size() && label(block.channels(next)) == label(channel);
    result.push_back(present ? next++ : -1);
  }
  return result;
}

void add_place(Table& table, const v1::Block& block, int point) {
  const std::complex<double> lambda(block.lam_re(point), block.lam_im().empty() ? 0 : block.lam_im(point));
  block.values().empty() ? table.blank() : table.number(block.values(point));
  table.complex(lambda, 0, 0).complex(std::sqrt(lambda), 0, 0);
}

/// One pair of channels of the plan, in CSV.
struct Slot {
  int entry;  ///< In the block's matrix, or −1.
  bool loss;
};

/// The commas before the cells are written even where there is no matrix.
void append_matrix(std::string& text, const std::vector<Slot>& slots, const v1::Block::Matrices* matrix, int offset,
                   bool losses) {
  for (const Slot& slot : slots) {
    const bool loss = losses && slot.loss;
    if (matrix == nullptr || slot.entry < 0) {
      text += loss ? ",,," : ",,";
      continue;
    }
    const double re = matrix->re(offset + slot.entry);
    const double im = matrix->im(offset + slot.entry);
    append_exact(text += ',', re);
    append_exact(text += ',', im);
    if (!loss) continue;
    text += ',';
    if (const double decibels = loss_in_decibels(re, im); std::isfinite(decibels)) append_exact(text, decibels);
  }
}

}  // namespace

std::string label(const v1::Channel& channel) { return fmt::format("{}:{}", channel.end(), channel.mode()); }

std::string matrix_title(const v1::SweepPlan& plan, int which) {
  if (plan.delay()) return which == 0 ? "T" : "Q";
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
      table.text(matrix_title(plan, which))
          .text(label(out))
          .text(label(in))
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
  }
  return table;
}

std::string sweep_csv_heading(const v1::SweepPlan& plan) {
  std::string text = plan.variable() == v1::VARIABLE_K           ? "k,"
                     : plan.variable() == v1::VARIABLE_FREQUENCY ? "frequency,"
                                                                 : "";
  text += "lambda_re,lambda_im";
  for (int which = 0; which < plan.matrices(); ++which) {
    const std::string name = matrix_name(plan, which);
    for (const v1::Channel& out : plan.channels()) {
      for (const v1::Channel& in : plan.channels()) {
        const std::string pair = fmt::format("[{}][{}]", label(out), label(in));
        for (const char* part : {"_re", "_im"}) text += ',' + csv_text(fmt::format("{}{}{}", name, pair, part));
        if (which == 0 && transmits(plan, out, in)) text += ',' + csv_text("transmission_loss_db" + pair);
      }
    }
    text += ',' + name + "_error";
  }
  return text + ",note\n";
}

void append_sweep_csv(std::string& text, const v1::SweepPlan& plan, const v1::Block& block, const std::string& prefix) {
  const int size = block.channels_size();
  const std::vector<int> place = places(plan, block);
  std::vector<Slot> slots;
  for (int out = 0; out < plan.channels_size(); ++out) {
    for (int in = 0; in < plan.channels_size(); ++in) {
      slots.push_back({place[out] < 0 || place[in] < 0 ? -1 : place[out] * size + place[in],
                       transmits(plan, plan.channels(out), plan.channels(in))});
    }
  }
  const std::string ending = ',' + csv_text(block.note()) + '\n';
  for (int point = 0; point < block.lam_re_size(); ++point) {
    text += prefix;
    if (!block.values().empty()) {
      append_exact(text, block.values(point));
      text += ',';
    }
    append_exact(text, block.lam_re(point));
    block.lam_im().empty() ? void(text += ",0") : append_exact(text += ',', block.lam_im(point));
    for (int which = 0; which < plan.matrices(); ++which) {
      const v1::Block::Matrices* matrix = which < block.matrices_size() ? &block.matrices(which) : nullptr;
      append_matrix(text, slots, matrix, point * size * size, which == 0);
      text += ',';
      if (matrix != nullptr) append_exact(text, matrix->error(point));
    }
    text += ending;
  }
}

}  // namespace waveport::client
