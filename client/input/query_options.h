#pragma once

#include "client/input/query_flags.h"

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
}

namespace waveport::client {

/// Gives the command `app` the options of the query that it is named for.
void add_query_options(CLI::App& app, QueryFlags& flags, Invocation& invocation);

}  // namespace waveport::client
