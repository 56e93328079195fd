#include "client/output/touchstone.h"

#include <fmt/format.h>

#include <utility>

#include "client/failure.h"
#include "client/output/numbers.h"

namespace waveport::client {
namespace {

std::string in_ascii(const std::string& name) {
  std::string text;
  for (const char byte : name)
    text += byte < ' ' || byte > '~' || byte == '"' ? fmt::format("\\x{:02X}", byte & 0xFF) : std::string(1, byte);
  return text;
}

}  // namespace

Touchstone::Touchstone(const v1::SMatrixRequest& request, std::string extension)
    : extension_(std::move(extension)), ports_named_(request.has_thresholds()) {
  if (request.points().variable() != v1::VARIABLE_FREQUENCY) refuse("a Touchstone file needs a sweep in --frequency");
  if (request.derivatives() > 0 || request.form() != v1::FORM_S || !request.sheet().indices().empty() ||
      request.normalization() != v1::NORMALIZATION_FLUX) {
    refuse("a Touchstone file holds S alone, on the physical sheet and in flux normalisation");
  }
}

std::string Touchstone::heading(const v1::SweepPlan& plan) {
  ports_ = plan.channels_size();
  if (ports_ == 0) refuse("no channel is open in this sweep; name the ports with --thresholds");
  std::string text = "! Waveport " WAVEPORT_VERSION ": modal S-parameters, each port matched to its own mode\n";
  for (int port = 0; port < ports_; ++port) {
    text += fmt::format("! channel {}: end \"{}\", mode {}\n", port + 1, in_ascii(plan.channels(port).end()),
                        plan.channels(port).mode());
  }
  return text + "# Hz S RI R 50\n";
}

std::string Touchstone::rows(const v1::Block& block) {
  if (block.channels_size() != ports_ && !ports_named_) {
    refuse("the sweep crosses a threshold, but a Touchstone file has one set of ports; choose them with --thresholds");
  }
  if (extension_ != fmt::format("s{}p", ports_))
    refuse(fmt::format("the sweep has {0} ports, so the file must end in .s{0}p", ports_));
  if (block.matrices().empty()) refuse("a Touchstone file cannot leave a point out: " + block.note());
  std::string text;
  for (int point = 0; point < block.values_size(); ++point) {
    if (block.values(point) <= std::exchange(last_frequency_, block.values(point)))
      refuse("a Touchstone file needs rising frequencies");
    append_exact(text, block.values(point));
    for (int i = 0; i < ports_ * ports_; ++i) {
      // Two ports go by columns on one line. More go by rows, each on a new line, with at most four pairs to a line.
      const int entry = point * ports_ * ports_ + (ports_ == 2 ? i % 2 * 2 + i / 2 : i);
      if (ports_ > 2 && i > 0 && i % ports_ % 4 == 0) text += '\n';
      append_exact(text += ' ', block.matrices(0).re(entry));
      append_exact(text += ' ', 0.0 - block.matrices(0).im(entry));
    }
    text += '\n';
  }
  return text;
}

}  // namespace waveport::client
