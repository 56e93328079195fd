#include "client/output/answer_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <map>
#include <numbers>

#include "client/output/numbers.h"
#include "client/output/power_text.h"
#include "client/output/radiation_text.h"
#include "client/output/show_text.h"
#include "client/output/sweep_text.h"

namespace waveport::client {
namespace {

std::string kind_name(v1::Kind kind) {
  if (kind == v1::KIND_ABSORBED) return "absorbed";
  return kind == v1::KIND_RESONANCE ? "resonance" : kind == v1::KIND_TRAPPED_MODE ? "trapped mode" : "virtual state";
}

/// factor · √λ, whose imaginary part is as well known, relatively, as that of λ.
void add_root(Table& table, std::complex<double> lambda, double error, double im_error, double factor = 1) {
  const std::complex<double> root = std::sqrt(lambda);
  const double slope = factor / (2 * std::abs(root) + std::sqrt(error));
  const double tilt = root == 0.0 ? 1 : std::abs(root.imag() / root);
  table.complex(factor * root, slope * error, slope * (im_error + tilt * error));
}

void add_frequency(Table& table, const auto& zero, double im_error) {
  const std::complex<double> lambda = value_of(zero.lam());
  if (!zero.has_frequency() || lambda == 0.0) return void(table.blank());
  add_root(table, lambda, zero.error(), im_error, std::abs(value_of(zero.frequency())) / std::sqrt(std::abs(lambda)));
}

void add_quality(Table& table, const auto& zero) {
  constexpr double kShownShare = 1e-6;  // More digits of a Q are of no use to a reader.
  zero.has_q_factor() ? table.number(zero.q_factor(), std::max(zero.q_error(), kShownShare * zero.q_factor()))
                      : table.blank();
}

Table resonance_table(const google::protobuf::RepeatedPtrField<v1::Resonance>& zeros, bool csv) {
  Table table(csv, {{"λ", "lambda", true},
                    {"√λ", "k", true},
                    {"f (Hz)", "frequency", true},
                    {"error", "error"},
                    {"of Im λ", "im_error"},
                    {"sheet", "sheet"},
                    {"multiplicity", "multiplicity"},
                    {"kind", "kind"},
                    {"Q", "q_factor"}});
  for (const v1::Resonance& zero : zeros) {
    const std::complex<double> lambda = value_of(zero.lam());
    table.complex(lambda, zero.error(), zero.im_error());
    add_root(table, lambda, zero.error(), zero.im_error());
    add_frequency(table, zero, zero.im_error());
    table.error(zero.error())
        .error(zero.im_error())
        .text(sheet_name(zero.sheet()))
        .number(zero.multiplicity())
        .text(kind_name(zero.kind()));
    add_quality(table, zero);
  }
  return table;
}

Table eigenvalue_table(const google::protobuf::RepeatedPtrField<v1::Eigenvalue>& eigenvalues, bool csv) {
  Table table(csv, {{"λ", "lambda"},
                    {"√λ", "k", true},
                    {"error", "error"},
                    {"multiplicity", "multiplicity"},
                    {"f (Hz)", "frequency", true},
                    {"", "frequency_error"},
                    {"", "lambda_im"}});
  for (const v1::Eigenvalue& eigenvalue : eigenvalues) {
    csv ? table.number(eigenvalue.lam().re())
        : table.complex(value_of(eigenvalue.lam()), eigenvalue.error(), eigenvalue.error());
    add_root(table, value_of(eigenvalue.lam()), eigenvalue.error(), eigenvalue.error());
    table.error(eigenvalue.error()).number(eigenvalue.multiplicity());
    const double error = eigenvalue.frequency_error();
    eigenvalue.has_frequency() ? table.complex(value_of(eigenvalue.frequency()), error, error).error(error)
                               : table.blank().blank();
    table.number(eigenvalue.lam().im());
  }
  return table;
}

std::string verdict(int found, bool complete, const std::string& which = "") {
  return fmt::format("{} found{}; {}.\n", found == 0 ? "None" : std::to_string(found), which,
                     complete ? "the search is complete" : "the search is NOT complete");
}

std::string extent_text(const v1::Model& model) {
  if (!model.has_window()) return fmt::format("|λ| ≤ {:.6g}", model.band());
  return fmt::format("the window {:.6g} ≤ Re λ ≤ {:.6g}{}", model.window().re_min(), model.window().re_max(),
                     model.windows() > 1 ? fmt::format(", the highest of {}", model.windows()) : "");
}

Report describe(const v1::PrepareReply& reply, bool csv) {
  const v1::Model& model = reply.model();
  std::string text = fmt::format("Model {} ({}): {}, tolerance {:g}, error {}, size {:.6g}, solved in {:.2f} s\n\n",
                                 model.id(), model.cached() ? "cached" : "new", extent_text(model), model.tolerance(),
                                 rough(model.error()), reply.size(), model.solve_seconds());
  Table ends(false, {{"end"}, {"cut at"}, {"modes"}});
  for (const v1::End& end : reply.ends())
    ends.text(end.name()).text(fmt::format("{:.4g}", end.cut())).number(end.modes());
  Table thresholds(false, {{"threshold"}, {"λ"}, {"√λ"}, {"channels"}});
  for (const v1::Threshold& threshold : reply.thresholds()) {
    if (threshold.value() > model.band() && threshold.index() > model.depth() + 2) break;
    std::string channels;
    for (const v1::Channel& channel : threshold.channels()) channels += (channels.empty() ? "" : " ") + label(channel);
    const double error = (model.dimension() == 2 ? 1e-11 : 1e-8) * std::abs(threshold.value());
    add_root(thresholds.number(threshold.index()).number(threshold.value(), error), threshold.value(), error + 1e-300,
             error);
    thresholds.text(channels);
  }
  Table meshes(false, {{"mesh"},
                       {"cells"},
                       {"order"},
                       {"unknowns"},
                       {"channels"},
                       {"eigenpairs"},
                       {"poles"},
                       {"meshing"},
                       {"assembly"},
                       {"solving"}});
  for (const auto& [name, made] : {std::pair("fine", reply.fine()), std::pair("coarse", reply.coarse())}) {
    meshes.text(name);
    for (const int number :
         {made.cells(), made.order(), made.unknowns(), made.channels(), made.eigenpairs(), made.poles()})
      meshes.number(number);
    for (const double time : {made.mesh_seconds(), made.assembly_seconds(), made.solve_seconds()})
      meshes.text(fmt::format("{:.3f} s", time));
  }
  Table faces = face_table(reply.flat_faces(), reply.size(), false);
  for (const Table* table : {&ends, &faces, &thresholds, &meshes})
    text += table->is_empty() ? "" : table->whole() + '\n';
  return {text + (reply.interior_eigenvalues().empty() ? "No interior eigenvalue is in the band.\n"
                                                       : "Interior eigenvalues, with Neumann walls on the cuts:\n"),
          eigenvalue_table(reply.interior_eigenvalues(), csv)};
}

Report describe(const v1::MapReply& reply, bool csv) {
  Table table(csv, {{"λ", "lambda", true},
                    {"|det S|", "abs_det_s"},
                    {"error", "error"},
                    {"", reply.has_wave_speed() ? "frequency" : "", true}});
  const double hertz_per_k = reply.wave_speed() / (2 * std::numbers::pi);
  const v1::Region& region = reply.region();
  for (int i = 0; csv && i < reply.magnitudes_size(); ++i) {
    const int row = i / reply.columns();
    const std::complex<double> place(
        std::lerp(region.re_min(), region.re_max(), i % reply.columns() / (reply.columns() - 1.0)),
        std::lerp(region.im_min(), region.im_max(), row / (reply.rows() - 1.0)));
    const std::complex<double> k = reply.variable() == v1::VARIABLE_LAMBDA ? std::sqrt(place)
                                   : reply.variable() == v1::VARIABLE_K    ? place
                                                                           : place / hertz_per_k;
    table.complex(reply.variable() == v1::VARIABLE_LAMBDA ? place : k * k, 0, 0);
    reply.magnitudes(i) < 0 ? table.blank().blank() : table.number(reply.magnitudes(i)).error(reply.errors(i));
    table.complex(hertz_per_k * k, 0, 0);
  }
  return {fmt::format("|det S| on a grid of {} by {}. Draw it with --plot, or get the numbers with --format csv.\n",
                      reply.columns(), reply.rows()),
          table};
}

Report describe(const v1::FieldReply& reply, bool csv) {
  Table table(csv, {{"x", "x"}, {"y", "y"}, {"z", "z"}, {"u", "u", true}, {"error", "error"}});
  for (int i = 0; csv && i < reply.re_size(); ++i) {
    for (int axis = 0; axis < 3; ++axis) table.number(reply.points(3 * i + axis));
    table.complex({reply.re(i), reply.im(i)}, 0, 0).error(reply.error());
  }
  return {fmt::format("The field at λ = {}{}, at {} points, with an error of {}.\n",
                      right_digits(value_of(reply.lam()), reply.model().tolerance() * std::abs(reply.lam().re()),
                                   reply.model().tolerance() * std::abs(reply.lam().im())),
                      reply.has_frequency() ? fmt::format(" ({:.6g} Hz)", reply.frequency().re()) : "", reply.re_size(),
                      rough(reply.error())),
          table};
}

Report describe(const v1::TrackReply& reply, bool csv) {
  Table table(csv, {{"path", "track"},
                    {"parameter", "parameter"},
                    {"λ", "lambda", true},
                    {"√λ", "k", true},
                    {"error", "error"},
                    {"sheet", "sheet"},
                    {"multiplicity", "multiplicity"},
                    {"kind", "kind"},
                    {"f (Hz)", "frequency", true},
                    {"Q", "q_factor"}});
  for (int index = 0; index < reply.tracks_size(); ++index) {
    for (const v1::TrackPoint& point : reply.tracks(index).points()) {
      table.number(index + 1).number(point.parameter()).complex(value_of(point.lam()), point.error(), point.error());
      add_root(table, value_of(point.lam()), point.error(), point.error());
      table.error(point.error())
          .text(sheet_name(point.sheet()))
          .number(point.multiplicity())
          .text(kind_name(point.kind()));
      add_frequency(table, point, point.error());
      add_quality(table, point);
    }
  }
  return {"", table, verdict(reply.tracks_size(), reply.complete())};
}

void add_decibels(Table& table, double power, double error) {
  // A power that cannot be told from 0 is given as a bound.
  if (power <= 2 * error) return void(table.text(fmt::format("< {:.0f}", std::ceil(10 * std::log10(power + error)))));
  const double decibels = 10 * std::log10(power);
  const double doubt = 10 * std::log10(1 + 2 * error / power);
  doubt < 0.5 ? table.number(decibels, doubt) : table.text(fmt::format("about {:.0f}", decibels));
}

/// The flags that repeat a design's result.
std::string settings_of(const v1::DesignReply& reply) {
  std::string settings;
  for (const auto& [name, value] : std::map<std::string, double>(reply.parameters().begin(), reply.parameters().end()))
    settings += fmt::format(" --set {}={:.9g}", name, value);
  return settings;
}

Report describe_objectives(const v1::DesignReply& reply, bool csv) {
  const std::map<std::string, double> parameters(reply.parameters().begin(), reply.parameters().end());
  std::vector<Table::Column> columns{{"aim", "aim"},     {"out", "out"},
                                     {"in", "in"},       {"mean |S|²", "mean"},
                                     {"error", "error"}, {"in dB"},
                                     {"worst", "worst"}, {"", "worst_error"},
                                     {"in dB"},          {"mean at the start", "start"},
                                     {"", "converged"}};
  for (const auto& [name, value] : parameters) columns.push_back({"", name});
  Table table(csv, columns);
  const auto label = [](const v1::Port& port) { return fmt::format("{}:{}", port.end(), port.mode()); };
  for (const v1::Reached& reached : reply.reached()) {
    const v1::Objective& objective = reached.objective();
    table.text(objective.maximise() ? "maximise" : "minimise")
        .text(label(objective.outgoing()))
        .text(label(objective.incoming()));
    for (const v1::Estimate* power : {&reached.mean(), &reached.worst()})
      add_decibels(table.number(power->value(), power->error()).error(power->error()), power->value(), power->error());
    table.text(csv ? exact(reached.start()) : fmt::format("{:.3g}", reached.start()))
        .text(reply.converged() ? "true" : "false");
    for (const auto& [name, value] : parameters) table.number(value);
  }
  return {"", table,
          fmt::format("{} after {} solves, at{}\n", reply.converged() ? "Converged" : "NOT converged", reply.solves(),
                      settings_of(reply))};
}

Report describe(const v1::DesignReply& reply, bool csv) {
  if (!reply.reached().empty()) return describe_objectives(reply, csv);
  Table table(csv, {{"target", "target"},
                    {"parameter", "parameter"},
                    {"value", "value"},
                    {"", "lambda", true},
                    {"dλ/dparameter", "sensitivity", true},
                    {"its error", "sensitivity_error"},
                    {"Hz per unit", "", true},
                    {"", "converged"}});
  for (const v1::Sensitivity& slope : reply.sensitivities()) {
    const v1::Resonance& zero = reply.resonances(slope.target());
    table.number(slope.target() + 1).text(slope.parameter());
    table.number(reply.parameters().at(slope.parameter()),
                 zero.error() / std::max(std::abs(value_of(slope.value())), 1e3 * zero.error()));
    table.complex(value_of(zero.lam()), 0, 0).complex(value_of(slope.value()), slope.error(), slope.error());
    table.error(slope.error());
    // The frequency goes as √λ, so df/dλ = f/2λ.
    const std::complex<double> factor = value_of(zero.frequency()) / (2.0 * value_of(zero.lam()));
    const double error = std::abs(factor) * slope.error();
    std::isnormal(error) ? table.complex(factor * value_of(slope.value()), error, error) : table.blank();
    table.text(reply.converged() ? "true" : "false");
  }
  const std::string outcome =
      reply.converged() ? "Converged"
                        : "NOT converged: this is the nearest point found, " + rough(reply.distance()) + " away,";
  return {resonance_table(reply.resonances(), false).whole() + '\n', table,
          fmt::format("{} after {} solves, at{}\n", outcome, reply.solves(), settings_of(reply))};
}

}  // namespace

std::string sheet_name(const google::protobuf::RepeatedField<int>& sheet) {
  return sheet.empty() ? "physical" : fmt::format("{{{}}}", fmt::join(sheet, ","));
}

Report report(const v1::Answer& answer, bool csv) {
  if (answer.has_prepare()) return describe(answer.prepare(), csv);
  if (answer.has_power()) return client::describe(answer.power(), csv);
  if (answer.has_probe()) return client::describe(answer.probe(), csv);
  if (answer.has_pattern()) return client::describe(answer.pattern(), csv);
  if (answer.has_show()) return client::describe(answer.show(), csv);
  if (answer.has_map()) return describe(answer.map(), csv);
  if (answer.has_field()) return describe(answer.field(), csv);
  if (answer.has_track()) return describe(answer.track(), csv);
  if (answer.has_design()) return describe(answer.design(), csv);
  if (answer.has_eigenvalues()) {
    const v1::EigenvaluesReply& reply = answer.eigenvalues();
    return {"", eigenvalue_table(reply.eigenvalues(), csv), verdict(reply.eigenvalues_size(), reply.complete())};
  }
  const v1::ResonancesReply& reply = answer.resonances();
  const std::string which = reply.has_min_q() ? fmt::format(" with a Q of {:g} or more (--min-q)", reply.min_q()) : "";
  return {"", resonance_table(reply.resonances(), csv), verdict(reply.resonances_size(), reply.complete(), which)};
}

}  // namespace waveport::client
