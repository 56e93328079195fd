#pragma once

#include <yaml-cpp/yaml.h>

#include <string>

namespace waveport::client {

/// The one document of a YAML or JSON text. Throws YAML::Exception, also for a second document, which yaml-cpp would
/// drop in silence.
[[nodiscard]] YAML::Node load_yaml(std::string text);

}  // namespace waveport::client
