#include "core/geometry/cad/step_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/common/errors.h"
#include "core/common/limits.h"

namespace waveport::cad {
namespace {

/// In capitals, with no spaces or comments, and with each string cut to its letters, so that none holds a statement.
std::string squeezed(std::string_view bytes) {
  std::string text;
  bool quoted = false;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const auto letter = static_cast<unsigned char>(bytes[i]);
    if (!quoted && bytes.substr(i).starts_with("/*")) {
      i = std::min(bytes.find("*/", i + 2), bytes.size()) + 1;
      continue;
    }
    quoted = quoted != (letter == '\'');
    if (letter > ' ' && letter < 0x80 && (!quoted || letter == '\'' || std::isalpha(letter) != 0))
      text += static_cast<char>(std::toupper(letter));
  }
  return text;
}

/// Of the entity whose name starts a text; 0 if there is none.
std::size_t number_in(std::string_view text) {
  std::size_t number = 0;
  if (text.starts_with('#')) std::from_chars(text.data() + 1, text.data() + text.size(), number);
  return number;
}

/// Where an entity of a shape is missing or broken, OpenCASCADE crashes, or makes another shape and does not say so.
/// Colours and notes may be at fault, as they often are.
void check_shapes(std::string_view text) {
  std::unordered_map<std::size_t, std::string_view> entities;
  std::vector<std::size_t> needed;
  for (std::size_t start = 0, end = 0; (end = text.find(';', start)) != std::string_view::npos; start = end + 1) {
    const std::string_view statement = text.substr(start, end - start);
    const std::size_t number = number_in(statement);
    if (number == 0) continue;
    entities[number] = statement.substr(1);
    for (const std::string_view kind : {"_BREP_SHAPE_REPRESENTATION(", "_SURFACE_SHAPE_REPRESENTATION(", "_SOLID_BREP(",
                                        "BREP_WITH_VOIDS(", "_SURFACE_MODEL(", "ITEM_DEFINED_TRANSFORMATION("}) {
      if (statement.contains(kind)) needed.push_back(number);
    }
  }
  while (!needed.empty()) {
    const std::size_t number = needed.back();
    needed.pop_back();
    const auto entity = entities.find(number);
    if (entity != entities.end() && entity->second.empty()) continue;
    if (entity == entities.end() || !entity->second.ends_with(')') ||
        std::ranges::count(entity->second, '(') != std::ranges::count(entity->second, ')')) {
      throw InvalidInput(fmt::format("it is damaged: its entity #{} is {}; export it again", number,
                                     entity == entities.end() ? "missing" : "not whole"));
    }
    for (std::size_t at = entity->second.find('#'); at != std::string_view::npos;
         at = entity->second.find('#', at + 1)) {
      if (const std::size_t other = number_in(entity->second.substr(at)); other > 0) needed.push_back(other);
    }
    entity->second = {};  // It has been checked.
  }
}

}  // namespace

void check_step_text(std::string_view bytes) {
  limits::kCadBytes.check(static_cast<double>(bytes.size()), "bytes in a STEP file");
  const std::string text = squeezed(bytes);
  if (!text.starts_with("ISO-10303-21;"))
    throw InvalidInput("it does not begin with ISO-10303-21, so it is not a STEP file");
  if (!text.contains("END-ISO-10303-21"))
    throw InvalidInput("it is cut short: its last line, END-ISO-10303-21, is missing");
  // OpenCASCADE would open the files that these name. Each has a short name too.
  for (const std::string_view name : {"DOCUMENT_FILE(", "DCMFL(", "_WITH_ASSOCIATED_DOCUMENTS(", "PDWAD(",
                                      "EXTERNAL_IDENTIFICATION_ASSIGNMENT(", "AEIA("}) {
    if (text.contains(name)) throw InvalidInput("it refers to other files; export the assembly as one STEP file");
  }
  double faces = 0;
  for (std::size_t at = text.find("=ADVANCED_FACE("); at != std::string_view::npos;
       at = text.find("=ADVANCED_FACE(", at + 1))
    ++faces;
  limits::kCadFaces.check(faces, "faces in a STEP file", "remove the details that are small against the wavelength");
  check_shapes(text);
}

}  // namespace waveport::cad
