#include "client/output/power_text.h"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

namespace waveport::client {
namespace {

std::vector<Table::Column> columns_of(const v1::PowerReply& reply, const std::vector<std::string>& sources) {
  const v1::PowerPoint& first = reply.points(0);
  const bool has_loss =
      std::ranges::any_of(reply.points(), [](const v1::PowerPoint& point) { return point.absorbed_error() > 0; });
  const auto shown = [](bool is_shown, const std::string& title, const std::string& name) {
    return is_shown ? Table::Column{title, name} : Table::Column{};
  };
  std::vector<Table::Column> columns{
      shown(first.has_parameter(), "parameter", "parameter"),
      shown(first.has_frequency(), first.has_band() ? "band (Hz)" : "f (Hz)", "frequency"),
      shown(first.has_k(), "k", "k"),
      {first.has_frequency() || first.has_k() ? "" : "λ", "lambda"},
      shown(first.has_band(), "", "band_min"),
      shown(first.has_band(), "", "band_max")};
  for (const std::string& in : sources) {
    const std::string from = in.empty() ? "" : "[" + in + "]";
    for (const std::string& out : first.ends())
      columns.push_back(
          {in.empty() ? "to " + out : fmt::format("{} → {}", in, out), fmt::format("power[{}]{}", out, from)});
    columns.push_back({!has_loss ? "" : in.empty() ? "absorbed" : in + " absorbed", "absorbed" + from});
  }
  const bool is_one = sources[0].empty();
  columns.insert(columns.end(), {{"error", "power_error"},
                                 {"", "absorbed_error"},
                                 shown(is_one, "loss (dB)", "transmission_loss_db"),
                                 shown(is_one, "", "transmission_loss_error"),
                                 shown(is_one, "resistance", "resistance"),
                                 shown(is_one, "reactance", "reactance"),
                                 shown(is_one, "", "impedance_error"),
                                 {"note", "note"},
                                 shown(is_one, "", "transmission_loss_bound_db")});
  return columns;
}

}  // namespace

std::vector<std::string> sources_of(const v1::PowerReply& reply) {
  const auto& ends = reply.points(0).ends();
  return reply.has_incoming() ? std::vector<std::string>(1) : std::vector<std::string>(ends.begin(), ends.end());
}

Report describe(const v1::PowerReply& reply, bool csv) {
  const std::vector<std::string> sources = sources_of(reply);
  const int width = static_cast<int>(sources.size());
  Table table(csv, columns_of(reply, sources));
  for (const v1::PowerPoint& point : reply.points()) {
    for (const double place :
         {point.parameter(), point.frequency(), point.k(), point.lam().re(), point.band().min(), point.band().max()})
      table.number(place);
    for (int in = 0; in < width; ++in) {
      for (int out = 0; out < point.ends_size(); ++out)
        point.has_power() ? table.number(point.power().values(out * width + in), point.power().error()) : table.blank();
      point.has_power() ? table.number(point.absorbed(in), point.absorbed_error()) : table.blank();
    }
    point.has_power() ? table.error(point.power().error()).error(point.absorbed_error()) : table.blank().blank();
    const v1::Estimate& loss = point.transmission_loss();
    if (point.has_transmission_loss()) {
      table.number(loss.value(), loss.error()).error(loss.error());
    } else if (point.has_transmission_loss_bound() && !csv) {
      table.text(fmt::format("> {:.0f}", std::floor(point.transmission_loss_bound()))).blank();
    } else {
      table.blank().blank();
    }
    const v1::Impedance& z = point.impedance();
    point.has_impedance() ? table.number(z.resistance(), z.error()).number(z.reactance(), z.error()).error(z.error())
                          : table.blank().blank().blank();
    table.text(point.note());
    point.has_transmission_loss_bound() ? table.number(point.transmission_loss_bound()) : table.blank();
  }
  return {"", table};
}

}  // namespace waveport::client
