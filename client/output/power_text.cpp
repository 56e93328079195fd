#include "client/output/power_text.h"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

namespace waveport::client {
namespace {

const google::protobuf::RepeatedPtrField<v1::SourcePower>& sounding_in(const v1::PowerReply& reply) {
  return std::ranges::max_element(reply.points(), {}, &v1::PowerPoint::sources_size)->sources();
}

void add_impedance(Table& table, bool is_there, const v1::Impedance& z) {
  is_there ? table.number(z.resistance(), z.error()).number(z.reactance(), z.error()).error(z.error())
           : table.blank().blank().blank();
}

std::vector<Table::Column> columns_of(const v1::PowerReply& reply, const std::vector<std::string>& sources) {
  const v1::PowerPoint& first = reply.points(0);
  const bool has_loss =
      std::ranges::any_of(reply.points(), [](const v1::PowerPoint& point) { return point.absorbed_error() > 0; });
  std::vector<Table::Column> columns{
      shown_if(first.has_parameter(), "parameter", "parameter"),
      shown_if(first.has_frequency(), first.has_band() ? "band (Hz)" : "f (Hz)", "frequency"),
      shown_if(first.has_k(), "k", "k"),
      {first.has_frequency() || first.has_k() ? "" : "λ", "lambda"},
      shown_if(first.has_band(), "", "band_min"),
      shown_if(first.has_band(), "", "band_max")};
  const std::string unit = unit_label(reply.unit(), reply.model().dimension());
  for (const std::string& in : sources) {
    const std::string from = in.empty() ? "" : "[" + in + "]";
    for (const std::string& out : first.ends())
      columns.push_back({in.empty() ? fmt::format("to {}{}", out, unit) : fmt::format("{} → {}", in, out),
                         fmt::format("power[{}]{}", out, from)});
    columns.push_back({!has_loss ? "" : in.empty() ? "absorbed" + unit : in + " absorbed", "absorbed" + from});
  }
  const bool is_one = sources[0].empty();
  columns.insert(columns.end(), {{"error", "power_error"},
                                 {"", "absorbed_error"},
                                 shown_if(is_one, "loss (dB)", "transmission_loss_db"),
                                 shown_if(is_one, "", "transmission_loss_error"),
                                 shown_if(is_one, "resistance", "resistance"),
                                 shown_if(is_one, "reactance", "reactance"),
                                 shown_if(is_one, "", "impedance_error"),
                                 {"note", "note"},
                                 shown_if(is_one, "", "transmission_loss_bound_db")});
  for (const v1::SourcePower& source : sounding_in(reply)) {
    const std::string& name = source.name();
    columns.insert(columns.end(), {{fmt::format("from {}{}", name, unit), "source_power[" + name + "]"},
                                   {"", "source_power_error[" + name + "]"},
                                   {name + " resistance", "resistance[" + name + "]"},
                                   {name + " reactance", "reactance[" + name + "]"},
                                   {"", "impedance_error[" + name + "]"}});
  }
  const bool is_compared = std::ranges::any_of(reply.points(), &v1::PowerPoint::has_insertion_loss);
  columns.insert(columns.end(), {shown_if(is_compared, "insertion loss (dB)", "insertion_loss_db"),
                                 shown_if(is_compared, "", "insertion_loss_error")});
  return columns;
}

Table table_of_totals(const v1::PowerReply& reply) {
  Table table(false, {{"parameter"},
                      {reply.unit() == v1::POWER_UNIT_WATT ? "level (dB re 1 pW)" : "level (dB)"},
                      {"loss (dB)"},
                      {"insertion loss (dB)"}});
  for (const v1::WeightedTotal& total : reply.totals()) {
    total.has_parameter() ? table.number(total.parameter()) : table.blank();
    for (const auto& [is_there, level] : {std::pair(total.has_level(), total.level()),
                                          std::pair(total.has_transmission_loss(), total.transmission_loss()),
                                          std::pair(total.has_insertion_loss(), total.insertion_loss())})
      is_there ? table.number(level.value(), level.error()) : table.blank();
  }
  return table;
}

}  // namespace

std::string unit_label(v1::PowerUnit unit, int dimension) {
  if (unit == v1::POWER_UNIT_WATT) return dimension == 2 ? " (W/m)" : " (W)";
  return unit != v1::POWER_UNIT_CROSS_SECTION ? "" : dimension == 2 ? " (length)" : " (area)";
}

std::vector<std::string> sources_of(const v1::PowerReply& reply) {
  const auto& ends = reply.points(0).ends();
  return reply.has_incoming() ? std::vector<std::string>(1) : std::vector<std::string>(ends.begin(), ends.end());
}

Report describe(const v1::PowerReply& reply, bool csv) {
  const std::vector<std::string> sources = sources_of(reply);
  const int width = static_cast<int>(sources.size());
  const int sounding = sounding_in(reply).size();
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
    add_impedance(table, point.has_impedance(), point.impedance());
    table.text(point.note());
    point.has_transmission_loss_bound() ? table.number(point.transmission_loss_bound()) : table.blank();
    for (int index = 0; index < sounding; ++index) {
      const v1::SourcePower& source =
          point.sources().empty() ? v1::SourcePower::default_instance() : point.sources(index);
      source.has_power() ? table.number(source.power().value(), source.power().error()).error(source.power().error())
                         : table.blank().blank();
      add_impedance(table, source.has_impedance(), source.impedance());
    }
    const v1::Estimate& inserted = point.insertion_loss();
    point.has_insertion_loss() ? table.number(inserted.value(), inserted.error()).error(inserted.error())
                               : table.blank().blank();
  }
  return {"", table, reply.totals().empty() ? "" : "\nA-weighted total:\n" + table_of_totals(reply).whole()};
}

}  // namespace waveport::client
