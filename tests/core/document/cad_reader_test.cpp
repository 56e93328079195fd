#include <gtest/gtest.h>

#include <set>

#include "core/document/domain.h"
#include "core/planning/revision.h"

namespace waveport::domain {
namespace {

Domain with_surveyed_file(const std::string& keys, bool has_surfaces) {
  const auto files = [&](const std::string& /*name*/, const CadChoice& choice) {
    return std::make_shared<const CadFile>(CadFile{"digest", choice, {}, {1, 1, 1}, 1, 1e-3, has_surfaces});
  };
  return read_domain({.document = "body: [{cad: {file: a.step, " + keys + "}}]", .cad_files = files});
}

TEST(CadReader, SurfacesKeepTheIdentitySoOlderModelsAreNotTrusted) {
  const Domain domain = with_surveyed_file("", true);
  ASSERT_EQ(domain.obstacles.size(), 1U);
  EXPECT_TRUE(is_thin(*domain.obstacles[0].extent.shape));
  EXPECT_EQ(domain.identity, with_surveyed_file("", false).identity);
  EXPECT_GE(planning::oldest_trusted(domain), 3);
}

TEST(CadReader, EachChoiceHasItsOwnIdentity) {
  std::set<std::string> identities;
  for (const char* keys : {"", "solids: [1]", "solids: [2]", "solids: [1, 2]", "solids: [2, 1]", "fluid_at: [0, 0, 0]",
                           "fluid_at: [0, 0, 1]"})
    identities.insert(with_surveyed_file(keys, false).identity);
  EXPECT_EQ(identities.size(), 6U);  // The order of the solids does not count.
}

}  // namespace
}  // namespace waveport::domain
