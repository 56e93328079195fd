#include "client/input/yaml_text.h"

#include "core/common/errors.h"
#include "core/domain/encoding.h"
#include "core/domain/pasted_text.h"

namespace waveport::client {

YAML::Node load_yaml(std::string text) {
  try {
    text = domain::with_plain_layout(domain::normalised_text(text));
  } catch (const InvalidInput& problem) {
    throw YAML::Exception(YAML::Mark::null_mark(), problem.what());
  }
  return YAML::Load(text);
}

}  // namespace waveport::client
