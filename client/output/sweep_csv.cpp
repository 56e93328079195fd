#include "client/output/sweep_csv.h"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "client/output/numbers.h"
#include "client/output/sweep_text.h"
#include "core/common/text.h"

namespace waveport::client {
namespace {

std::string matrix_name(const v1::SweepPlan& plan, int which) {
  if (plan.delay()) return which == 0 ? "time_delay" : "wigner_smith";
  if (which > 0 && plan.form() != v1::FORM_S) return lower_case(matrix_title(plan, which));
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

/// Writes the cells of one matrix. Formatting numbers is most of the client's work, so an entry that equals its
/// transpose, as all do in flux normalisation, is copied from it.
class MatrixCells {
 public:
  MatrixCells(const v1::SweepPlan& plan, const v1::Block& block) {
    const std::vector<int> place = places(plan, block);
    const int size = plan.channels_size();
    for (int out = 0; out < size; ++out) {
      for (int in = 0; in < size; ++in) {
        slots_.push_back({place[out] < 0 || place[in] < 0 ? -1 : place[out] * block.channels_size() + place[in],
                          in < out ? in * size + out : -1, transmits(plan, plan.channels(out), plan.channels(in))});
      }
    }
  }

  [[nodiscard]] std::size_t most_bytes() const { return slots_.size() * 3 * (kMostExactBytes + 1); }

  /// Each cell after its comma. With null entries they are empty.
  char* write(char* out, const double* re, const double* im, bool losses) {
    for (Slot& slot : slots_) {
      char* const start = out;
      const bool loss = losses && slot.loss;
      const Slot* twin = slot.transpose < 0 ? nullptr : &slots_[slot.transpose];
      if (re == nullptr || slot.entry < 0) {
        out = std::fill_n(out, loss ? 3 : 2, ',');
      } else if (twin != nullptr && re[twin->entry] == re[slot.entry] && im[twin->entry] == im[slot.entry]) {
        out = std::ranges::copy(twin->text, out).out;
      } else {
        out = write_entry(out, re[slot.entry], im[slot.entry], loss);
      }
      slot.text = {start, out};
    }
    return out;
  }

 private:
  /// One pair of channels of the plan.
  struct Slot {
    int entry;      ///< In the block's matrix, or −1.
    int transpose;  ///< The slot, if that comes earlier; or −1.
    bool loss;
    std::string_view text;  ///< As last written.
  };

  static char* write_entry(char* out, double re, double im, bool loss) {
    for (const double part : {re, im}) {
      *out++ = ',';
      out = write_exact(out, part);
    }
    if (!loss) return out;
    *out++ = ',';
    const double decibels = loss_in_decibels(re, im);
    return std::isfinite(decibels) ? write_exact(out, decibels) : out;
  }

  std::vector<Slot> slots_;
};

char* write_place(char* out, const v1::Block& block, int point) {
  if (!block.values().empty()) {
    out = write_exact(out, block.values(point));
    *out++ = ',';
  }
  out = write_exact(out, block.lam_re(point));
  *out++ = ',';
  if (!block.lam_im().empty()) return write_exact(out, block.lam_im(point));
  *out++ = '0';
  return out;
}

void append_losses(std::string& text, const std::vector<int>& places, int parts, const v1::Block& block, int point) {
  const v1::Block::Losses& losses = block.losses();
  const auto cell = [&](bool is_present, const auto& numbers, int index) {
    text += ',';
    if (is_present && block.has_losses()) append_exact(text, numbers[index]);
  };
  for (const int place : places) {
    const int index = point * block.channels_size() + place;
    cell(place >= 0, losses.values(), index);
    for (int part = 0; part < parts; ++part) cell(place >= 0, losses.by_part(), index * parts + part);
  }
  cell(true, losses.error(), point);
  cell(true, losses.part_error(), point);
}

}  // namespace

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
  text += ",note";
  for (int in = 0; in < plan.channels_size() && !plan.parts().empty(); ++in) {
    const std::string name = fmt::format("absorbed[{}]", label(plan.channels(in)));
    text += ',' + csv_text(name);
    for (const std::string& part : plan.parts()) text += ',' + csv_text(fmt::format("{}[{}]", name, part));
  }
  return text + (plan.parts().empty() ? "\n" : ",absorbed_error,absorbed_part_error\n");
}

void append_sweep_csv(std::string& text, const v1::SweepPlan& plan, const v1::Block& block, const std::string& prefix) {
  MatrixCells cells(plan, block);
  const std::string ending = ',' + csv_text(block.note());
  const std::vector<int> place = places(plan, block);
  const std::ptrdiff_t entries = static_cast<std::ptrdiff_t>(block.channels_size()) * block.channels_size();
  constexpr std::size_t kCell = kMostExactBytes + 1;
  std::vector<char> row(prefix.size() + 3 * kCell + plan.matrices() * (cells.most_bytes() + kCell) + ending.size());
  char* const start = std::ranges::copy(prefix, row.data()).out;
  for (int point = 0; point < block.lam_re_size(); ++point) {
    char* out = write_place(start, block, point);
    for (int which = 0; which < plan.matrices(); ++which) {
      const v1::Block::Matrices* matrix = which < block.matrices_size() ? &block.matrices(which) : nullptr;
      out = matrix == nullptr ? cells.write(out, nullptr, nullptr, which == 0)
                              : cells.write(out, matrix->re().data() + point * entries,
                                            matrix->im().data() + point * entries, which == 0);
      *out++ = ',';
      if (matrix != nullptr) out = write_exact(out, matrix->error(point));
    }
    text.append(row.data(), std::ranges::copy(ending, out).out - row.data());
    if (!plan.parts().empty()) append_losses(text, place, plan.parts_size(), block, point);
    text += '\n';
  }
}

}  // namespace waveport::client
