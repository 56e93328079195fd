#include "client/input/invocation.h"

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include <algorithm>

#include "client/failure.h"
#include "client/input/frequencies.h"
#include "client/input/query_options.h"
#include "core/common/words.h"

namespace waveport::client {
namespace {

struct Description {
  const char *name, *summary, *examples;
};

constexpr std::array<Description, 14> kQueries{{
    {"smatrix", "The scattering matrix and its derivatives",
     "smatrix guide.yaml --lambda 1+0.1i --derivatives 2\n  waveport smatrix guide.yaml --k 0:3:1000 -o sweep.csv "
     "--plot sweep.png"},
    {"power", "Conductance, transmission and insertion loss, absorption and input impedance",
     "power muffler.yaml --frequency 63:2000 --incoming inlet --bands third\n  waveport power wire.yaml --lambda 12 "
     "--vary gate=0:10:50 --plot steps.png\n  waveport power exhaust.yaml --frequency 50:1500:300 --incoming inlet "
     "--insertion-loss pipe.yaml --source-impedance 0.7,-0.7"},
    {"probe", "The field at some places, and its sound pressure level",
     "probe box.yaml --frequency 20:500:200:log --plot response.png\n  waveport probe cavity.yaml --k 4 --incoming "
     "air@30 --at 2,0"},
    {"pattern", "The far field of a space, its power, directivity and cross-sections",
     "pattern horn.yaml --frequency 2kHz --angles -90:90:181 --plot polar.png\n  waveport pattern rod.yaml --k 1:8:200 "
     "--incoming air@180 --plot map.png"},
    {"delay", "The time delay and the Wigner-Smith matrix", "delay cavity.yaml --lambda 0"},
    {"resonances", "Every resonance in a band, or in a rectangle of lambda",
     "resonances duct.yaml --frequency 100:1000 --min-q 10\n  waveport resonances guide.yaml --re 0:15 --im 0:3 "
     "--sheet 1 --sheet 2"},
    {"eigenvalues", "Trapped modes, or the spectrum of a closed domain",
     "eigenvalues bend.yaml --re 0:9.8\n  waveport eigenvalues room.yaml --frequency 20Hz:200Hz"},
    {"map", "|det S| over a rectangle of a sheet", "map guide.yaml --re 0:15 --im -3:3 --sheet 1 --plot map.png"},
    {"field", "A scattering solution, or the mode of a resonance",
     "field guide.yaml --lambda 2 --incoming left:1 --plot field.png\n  waveport field guide.yaml --lambda 2.27 "
     "--resonant -o mode.vtu"},
    {"track", "Follow resonances as a parameter varies",
     "track guide.yaml --vary R=0.2:0.5:7 --re 1:2.4 --im 0:0.1 --animate paths.svg"},
    {"design", "Find parameters that place resonances, or that shape S over a band",
     "design panel.yaml --free hole=0.1:1 --free depth=10:90 --frequency 800\n  waveport design filter.yaml --free "
     "gap=6:14 --minimise in:1,in:1 --frequency 9GHz:9.2GHz:21\n"
     "  waveport design guide.yaml --free R=0.2:0.5 --free delta=0:0.3 --target 2.27+0.0004i"},
    {"show", "A domain's solids, flat faces, ends and picture, with no solve", "show muffler.yaml --plot muffler.png"},
    {"prepare", "Solve a domain now, for later queries", "prepare guide.yaml --band 50"},
    {"info", "A domain's ends, thresholds, mesh, interior eigenvalues and timings", "info guide.yaml --plot mesh.svg"},
}};

class Parser {
 public:
  /// Setting up a command takes longer than a cached query, so if `first_word` names a query the rest are left out.
  explicit Parser(std::string_view first_word) : app_("Scattering matrices and resonances of waveguides.", "waveport") {
    app_.set_version_flag("--version", "waveport " WAVEPORT_VERSION);
    app_.require_subcommand(0, 1);
    app_.footer(
        "Examples:\n  waveport new duct > guide.yaml\n  waveport smatrix guide.yaml --lambda 2\n  waveport resonances "
        "guide.yaml --re 0:15 --im 0:3\n\n"
        "Exit status: 0 answered, 2 bad input, 3 a search not shown complete, 1 anything else.");
    const bool is_query = std::ranges::contains(kQueries, first_word, &Description::name);
    for (const Description& query : kQueries) {
      if (is_query && query.name != first_word) continue;
      CLI::App& command = add_command(query.name, query.summary, query.examples);
      add_query_options(command, flags_, result_);
      read_integers_as_decimal(command);
    }
    if (!is_query) add_management();
  }

  std::optional<Invocation> parse(std::vector<std::string> words, const std::filesystem::path& folder) {
    std::ranges::reverse(words);
    try {
      app_.parse(words);
    } catch (const CLI::Success& request) {
      app_.exit(request);
      return std::nullopt;
    } catch (const CLI::ParseError& problem) {
      refuse(fmt::format("{}; see 'waveport {}--help'", problem.what(), command().empty() ? "" : command() + " "));
    }
    result_.command = command();
    if (result_.command.empty()) refuse("give a command\n" + app_.help());
    if (result_.command == "models" || result_.command == "jobs") result_.command += " list";
    choose_format();
    choose_destination();
    if (!flags_.domain.empty()) {
      result_.operands = {flags_.domain};
      result_.query = build_query(result_, flags_, folder);
    }
    return result_;
  }

 private:
  [[nodiscard]] std::string command() const {
    std::string words;
    for (const CLI::App* app = &app_; !app->get_subcommands().empty();) {
      app = app->get_subcommands()[0];
      words += (words.empty() ? "" : " ") + app->get_name();
    }
    return words;
  }

  CLI::App& add_command(const char* name, const char* summary, const char* examples) {
    CLI::App& app = *app_.add_subcommand(name, summary);
    app.footer(fmt::format("Examples:\n  waveport {}", examples));
    app.add_option("--set", result_.settings, "Replace a parameter's default")
        ->type_name("NAME=VALUE")
        ->allow_extra_args(false);
    app.add_option("--tolerance", result_.tolerance,
                   "By default 1e-8 in the plane, and 1e-4 in 3-D. For a transmission loss, also such as 0.1dB")
        ->type_name("NUMBER");
    app.add_option("--format", format_, "By default from -o, or a table")
        ->check(CLI::IsMember({"table", "json", "csv"}));
    app.add_option("-o,--output", result_.output, "Write to a file: .txt, .json, .csv, .sNp or .vtu")
        ->type_name("FILE");
    Destination& to = result_.destination;
    app.option_defaults()->group("Server");
    auto* server =
        app.add_option("--server", to.server, "HOST:PORT or unix:PATH, or $WAVEPORT_SERVER; without it, a private one");
    app.add_option("--cache", to.cache, "The private server's cache")->type_name("FILE")->excludes(server);
    app.add_flag("--tls", to.tls, "Connect with TLS");
    app.add_option("--ca-file", to.ca_file, "Connect with TLS, and trust this certificate")
        ->envname("WAVEPORT_CA_FILE");
    app.add_option("--token-file", to.token_file, "A file that holds your token; or set $WAVEPORT_TOKEN");
    app.add_option("--timeout", to.timeout, "Give up after so many seconds")
        ->check(CLI::Range(1e-3, 1e8).description(""));
    app.option_defaults()->group("Options");
    return app;
  }

  void add_management() {
    const auto action = [&](CLI::App& parent, const char* name, const char* summary, int most_ids) {
      CLI::App& app = *parent.require_subcommand(0, 1)->add_subcommand(name, summary)->fallthrough();
      if (most_ids != 0) app.add_option("ID", result_.operands)->required()->expected(1, most_ids)->type_name("");
    };
    CLI::App& models =
        add_command("models", "List or delete the stored models", "models list\n  waveport models delete ID");
    action(models, "list", "The most recently used first", 0);
    action(models, "delete", "Remove models", 100'000);
    CLI::App& jobs =
        add_command("jobs", "Follow the jobs on a server",
                    "jobs watch ID --server HOST:PORT\n  waveport jobs results ID --server HOST:PORT -o results.csv");
    action(jobs, "list", "Your jobs, the newest first", 0);
    action(jobs, "get", "A job's state", 1);
    action(jobs, "watch", "Wait for a job to finish", 1);
    action(jobs, "results", "Its finished items", 1);
    action(jobs, "cancel", "Stop it; finished items are kept", 1);
    action(jobs, "delete", "Remove jobs and their results", 100'000);
    CLI::App& batch = add_command("batch", "Run queries over a grid of parameters",
                                  "batch study.yaml -o results.csv\n  waveport batch study.yaml --server HOST:PORT");
    batch.add_option("FILE", result_.operands, "A batch file")->required()->expected(1)->type_name("");
    batch.add_flag("--wait", result_.wait, "With --server: wait, and print the results instead of the job");
    batch.add_option("--request-id", result_.request_id, "Your own name for it, so that a retry is harmless");
    CLI::App& fresh = *app_.add_subcommand("new", "Print a commented domain file to start from");
    fresh.footer("Examples:\n  waveport new muffler > muffler.yaml");
    fresh.add_option("KIND", result_.operands, "Without one, the kinds are listed")->expected(0, 1)->type_name("");
    add_command("health", "Ask whether a server is serving", "health --server HOST:PORT");
  }

  void choose_format() {
    std::string name = format_.empty() ? extension_of(result_.output) : format_;
    if (name.size() > 2 && name.front() == 's' && name.find_first_not_of("0123456789", 1) == name.size() - 1 &&
        name.back() == 'p')
      name = "snp";
    const std::map<std::string, Format> formats{
        {"", Format::kTable},  {"table", Format::kTable},    {"txt", Format::kTable}, {"json", Format::kJson},
        {"csv", Format::kCsv}, {"snp", Format::kTouchstone}, {"vtu", Format::kVtu}};
    if (!formats.contains(name))
      refuse("-o: the extension must be .txt, .json, .csv, .sNp or .vtu, or give --format; pictures go to --plot");
    result_.format = formats.at(name);
    if (name == "snp" && result_.command != "smatrix") refuse("-o: a Touchstone file holds a sweep of smatrix");
    if (name == "vtu" && result_.command != "field") refuse("-o: a .vtu file holds a field");
    if (!result_.plot.empty() && extension_of(result_.plot) != "svg" && extension_of(result_.plot) != "png")
      refuse("--plot: the file must end in .svg or .png");
    if (!result_.animation.empty() && extension_of(result_.animation) != "svg")
      refuse("--animate: the file must end in .svg");
    if (result_.submit && (!result_.plot.empty() || !result_.animation.empty() || name == "snp" || name == "vtu")) {
      refuse("--submit prints the job; it cannot draw or export the result");
    }
  }

  void choose_destination() {
    Destination& to = result_.destination;
    const char* usual = std::getenv("WAVEPORT_SERVER");  // NOLINT(concurrency-mt-unsafe)
    if (to.server.empty() && to.cache.empty() && usual != nullptr) to.server = usual;
    if (to.server.empty() && (result_.submit || result_.command.starts_with("jobs") || result_.command == "health")) {
      refuse(fmt::format("{} needs --server: a private server ends with its command",
                         result_.submit ? "--submit" : result_.command));
    }
  }

  CLI::App app_;
  Invocation result_;
  QueryFlags flags_;
  std::string format_;
};

}  // namespace

std::optional<Invocation> parse_command(std::vector<std::string> words, const std::filesystem::path& folder) {
  Parser parser(words.empty() ? "" : words[0]);
  return parser.parse(with_units_joined(std::move(words)), folder);
}

std::string extension_of(const std::string& path) {
  const std::string extension = std::filesystem::path(path).extension();
  return CLI::detail::to_lower(extension.empty() ? "" : extension.substr(1));
}

}  // namespace waveport::client
