#pragma once

#include <yaml-cpp/yaml.h>

#include <string>

namespace waveport::client {

/// The first document of a YAML or JSON text, decoded as the server decodes it but not checked. Throws YAML::Exception.
[[nodiscard]] YAML::Node load_yaml(std::string text);

}  // namespace waveport::client
