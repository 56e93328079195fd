#include "server/worker/surveys.h"

#include "core/common/digest.h"
#include "core/common/limits.h"
#include "core/document/shapes/cad_reader.h"
#include "core/geometry/cad/survey.h"
#include "server/runtime/recent.h"

namespace waveport::worker {

std::shared_ptr<const domain::CadFile> surveyed(const std::string& bytes, const domain::CadChoice& choice) {
  static server::Recent<domain::CadFile> recent(limits::kCadBytes.most);
  const std::string key = digest(bytes) + key_of(choice);
  if (auto known = recent.use(key)) return known;
  auto fresh = std::make_shared<const domain::CadFile>(cad::survey_step(bytes, choice));
  recent.add(key, fresh, bytes.size());
  return fresh;
}

Survey survey_of(const std::string& bytes, const CadChoice& asked) {
  domain::CadChoice choice{static_cast<domain::CadChoice::Role>(asked.role()),
                           asked.metres(),
                           {asked.solids().begin(), asked.solids().end()}};
  if (asked.fluid_at_size() == 3) choice.fluid_at = {asked.fluid_at(0), asked.fluid_at(1), asked.fluid_at(2)};
  const std::shared_ptr<const domain::CadFile> file = surveyed(bytes, choice);
  Survey survey;
  survey.mutable_low()->Assign(file->low.begin(), file->low.end());
  survey.mutable_high()->Assign(file->high.begin(), file->high.end());
  survey.set_volume(file->volume);
  survey.set_unit(file->unit);
  survey.set_has_surfaces(file->has_surfaces);
  survey.mutable_warnings()->Assign(file->warnings.begin(), file->warnings.end());
  survey.set_openings(file->openings);
  survey.set_opening_places(file->opening_places);
  return survey;
}

}  // namespace waveport::worker
