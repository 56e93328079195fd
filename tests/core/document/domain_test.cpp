#include "core/document/shapes/rounding.h"
#include "core/document/values/values.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

double value_of(const std::string& text) {
  return read("parameters: {a: 3, δ: 0.5, v: '" + text + "'}\n" + channel()).parameters.at("v");
}

TEST(Expression, FollowsTheRulesOfMathematics) {
  const std::vector<std::pair<std::string, double>> cases{
      {"-a^2", -9},          {"2^3^2", 512},   {"2^-1", 0.5},          {"log(exp(2))", 2}, {"010", 10},
      {"max(a, 4)*δ", 2},    {"1-2-3", -4},    {"cos(pi)", -1},        {"+.5e1", 5},       {"−a", -3},
      {"8/4/2", 1},          {"(-δ)^2", 0.25}, {"atan2(1, 1)*4", kPi}, {"2*-a", -6},       {"a**2", 9},
      {"1\u202F+\u20092", 3}};
  for (const auto& [text, expected] : cases) EXPECT_DOUBLE_EQ(value_of(text), expected) << text;
}

TEST(Expression, RefusesWhatIsNotArithmetic) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"0,5", "decimal comma"},     {"a = 2", "not arithmetic"},
      {"1/0", "not a finite"},      {"sqr(2)", "did you mean 'sqrt'"},
      {"2 kg", "a unit"},           {"v + 1", "of itself"},
      {"(1", "unbalanced"},         {"1 +", "well-formed"},
      {"b", "unknown parameter"},   {"1 000", "operator"},
      {"sqrt(-1)", "not a finite"}, {"2 // metres", "// comment"},
      {"2i", "must be real"},       {"bessel(1)", "unknown function"}};
  for (const auto& [text, cause] : cases) {
    EXPECT_THAT(refusal([source = text] { value_of(source); }), AllOf(StartsWith("line 1:"), HasSubstr(cause))) << text;
  }
}

/// Release 1.0.0 gave these, and stored models are found by them.
TEST(Document, KeepsTheIdentityOfEveryKindOfFormula) {
  const auto region = [](const std::string& keys) {
    return "regions: [{disk: {center: [0, 0], radius: 1}, " + keys + "}]";
  };
  const std::vector<std::pair<std::string, std::string>> cases{
      {region("density: '2 + max(a*x, -y**2, 0.50)/pi'"), "4dd50ef93ed22c08"},
      {region("density: 2+3e-1j, loss_tangent: f/omega"), "dc211a1de88562ff"},
      {region("density: [[0, 1], [1kHz, 2-i]]"), "04a97a6c3bc94368"},
      {region("porous: {model: delany_bazley, flow_resistivity: 9000}"), "f9c41cd3f72a09b1"},
      {region("porous: {model: miki, flow_resistivity: 9000}"), "756268c5872f19c2"},
      {region("porous: {model: jca, flow_resistivity: 9000, porosity: 0.9, tortuosity: 1.1, viscous_length: 1e-4, "
              "thermal_length: 2e-4}"),
       "bf26a0265593c625"},
      {"wall: thermoviscous", "14780f12dff27d57"},
      {"wall: {impedance: {resistance: 2, reactance: a}}", "90407140bbebe500"},
      {"obstacles: [{plate: {from: [1, -1], to: [1, 1]}, wall: {perforated: {hole_diameter: 1e-3, thickness: 1e-3, "
       "porosity: 0.1}}}]",
       "aa83a70899ac9a2c"},
      {"body: [{curve: {x: cos(t), y: -2*sin(t), t: [0, 2*pi]}, repeat: {count: 2, center: [0, 0], angle: -90}}]",
       "e5db17a83fcb37e9"}};
  const std::string start =
      "unit: m\nwave_speed: 343\nparameters: {a: -1.5}\nends: [{at: [0, 0], direction: [1, 0], width: 2}]\n";
  for (const auto& [rest, identity] : cases) EXPECT_THAT(read(start + rest).identity, StartsWith(identity)) << rest;
}

std::string wide(const std::string& ascii, bool big_endian) {
  std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char letter : ascii) bytes += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return bytes;
}

TEST(Document, HasOneIdentityHoweverItIsWritten) {
  const std::string clean = "wall: neumann\nends:\n  - {name: a, at: [0, 0], direction: [1, 0], width: 0.5}\n";
  const std::vector<std::string> same{
      "\xEF\xBB\xBF" + clean,
      wide(clean, true),
      wide(clean, false),
      "# caf\xE9 in Latin-1, and é\n---\n" + clean + "---\n",
      "Wall: Neumann\r\nends:\r\n  - width: 1/2\r\n    direction: [2, -0]\r\n    at: [0.0, 0]\r\n    name: a\r\n",
      "{\n\t\"ends\":\t[{\"name\":\"a\",\"at\":[0,0],\"direction\":[1,0],\"width\":5e-1}]\n}",
      "parameters: {w: 2*h, h: 0.25}\nends: [{name: a, at: &o [0, 0], direction: [1, 0], width: w}]"};
  for (const std::string& document : same) EXPECT_EQ(read(document).identity, read(clean).identity) << document;
  EXPECT_NE(read(obstacle(0.3, 0.1)).identity, read(obstacle(0.3, 0.1 + 1e-15)).identity);
  EXPECT_NE(read(channel() + "wall: dirichlet").identity, read(channel()).identity);
}

TEST(Document, ReadsTheSurrogatePairsOfJson) {
  EXPECT_EQ(
      read(R"({"ends": [{"name": "\u00e9\ud83d\ude00", "at": [0,0], "direction": [1,0], "width": 1}]})").ends[0].name,
      "é😀");
}

TEST(Document, NamesTheLineAndTheCauseOfAMistake) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"obstacle: []", "did you mean 'obstacles'"},
      {"ends: []", "repeated"},
      {"obstacles: [{disk: {center: [0, 0], radius: 0,5}}]", "decimal comma"},
      {"obstacles: [{disk: {center: [0,5, 1], radius: 1}}]", "decimal comma"},
      {"obstacles: [{disk: {center: [max(1, 2), 1], radius: 1}}]", "without quotes"},
      {"obstacles: [{disk: {center: [0, 0], radius: -1}}]", "radius must be positive"},
      {"obstacles: [{polygon: {points: [[0, 0], [1, 1], [1, 0], [0, 1]]}}]", "crosses itself"},
      {"obstacles: [{curve: {x: cos(t), y: sin(t), t: [0, 3]}}]", "not closed"},
      {"obstacles: [{curve: {x: cos(t), y: sin(2*t), t: [0, 2*pi]}}]", "crosses"},
      {"obstacles: [{ball: {center: [0, 0, 0], radius: 1}}]", "solid shape"},
      {"body: [{plate: {from: [0, 0], to: [1, 1]}}]", "only be an obstacle"},
      {"wall: 'neumann\nwave_speed: 1", "never closed"},
      {"wall: neuman", "did you mean 'neumann'"},
      {"wall: caf\xE9", "not UTF-8"},
      {"body: &loop [*loop]", "alias"},
      {"--- {wall: neumann}", "after the end"},
      {"regions: [{disk: {center: [0, 0], radius: 1}}]", "needs a 'potential'"}};
  for (const auto& [line, cause] : cases) {
    EXPECT_THAT(refusal([text = line] { read(channel() + text); }), AllOf(StartsWith("line 3:"), HasSubstr(cause)))
        << line;
  }
  EXPECT_THAT(refusal([] { read(","); }), StartsWith("line 1:"));
  EXPECT_THAT(refusal([] { read("# nothing"); }), HasSubstr("empty"));
}

TEST(Document, IsRefusedByTheNameOfTheLimitThatItPasses) {
  std::string laughs = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n";
  for (int i = 1; i < 12; ++i)
    laughs += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}]\n", i, i - 1);
  EXPECT_THAT(refusal([&] { read(laughs); }), HasSubstr("max_document_values"));
  EXPECT_THAT(refusal([] { read(std::string(500, '[') + std::string(500, ']')); }), HasSubstr("max_nesting"));
  EXPECT_THAT(refusal([] { read(std::string(2'000'000, '#')); }), HasSubstr("max_document_bytes"));
}

TEST(MeshFile, SaysThatItIsCutShortWhereverItIsCut) {
  const std::string whole =
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n7 0 0 0\n20 1 0 0\n9 0 1 0\n99 5 5 0\n$EndNodes\n"
      "$Elements\n1\n1 2 2 1 1 7 9 20\n$EndElements";
  EXPECT_EQ(domain::read_mesh_file(whole).points.size(), 3U);
  for (std::size_t size = whole.find("$Nodes") + 7; size < whole.size(); ++size) {
    EXPECT_THAT(refusal([&] { static_cast<void>(domain::read_mesh_file(whole.substr(0, size))); }),
                testing::AnyOf(HasSubstr("cut short"), HasSubstr("no triangles")))
        << size;
  }
}

/// One triangle in group 0, with a side in group 0 and a side in group 7.
constexpr const char* kTriangle =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 5\n2 1 0 5\n3 0 1 5\n$EndNodes\n"
    "$Elements\n3\n1 1 2 0 1 1 2\n2 1 2 7 1 2 3\n3 2 2 0 1 1 2 3\n$EndElements\n";

TEST(MeshFile, KeepsItsReleasedIdentityUnlessGroupZeroIsNamed) {
  const domain::Domain domain = domain::read_domain({"mesh: {file: m.msh}\nends: [{group: 7}]", {}, kTriangle});
  EXPECT_EQ(domain.identity, "5c56d9b363f0e9aab11194351e4b5acfa1aa6c5d800343211056827374dfb5c3");
}

TEST(MeshFile, HasTheRoundingThatItsDigitsShow) {
  EXPECT_DOUBLE_EQ(domain::rounding_of({{0.043301, -0.000012, 0}, {1, 0.025, 0}}), 5e-7);
  EXPECT_DOUBLE_EQ(domain::rounding_of({{433.013, -1.23457e-5, 0}, {1000, 2.5, 0}}), 5e-4);
  EXPECT_DOUBLE_EQ(domain::rounding_of({{0.1F, 1.0F / 3, 0}, {2, 0, 0}}), 0x1p-23);
  EXPECT_EQ(domain::rounding_of({{0.1, 1.0 / 3, 0}, {2, 0, 0}}), 0);
}

TEST(MeshFile, IsToldApartFromADocument) {
  EXPECT_THAT(refusal([] { read(kTriangle); }),
              AllOf(HasSubstr("a Gmsh mesh"), HasSubstr("{mesh: {file: guide.msh}}")));
}

/// A unit square or cube between two ends, to which a test appends its regions.
constexpr const char* kSquare =
    "body: [{rectangle: {from: [0, 0], to: [1, 1]}}]\n"
    "ends: [{at: [0, 0.5], direction: [-1, 0], width: 1}, {at: [1, 0.5], direction: [1, 0], width: 1}]\n";
constexpr const char* kCube =
    "body: [{box: {from: [0, 0, 0], to: [1, 1, 1]}}]\n"
    "ends: [{at: [1, 0.5, 0.5], direction: [1, 0, 0], section: {disk: {center: [0, 0], radius: 0.3}}}]\n";

std::vector<std::string> warnings_of(const std::string& guide, const std::string& region) {
  return read(guide + "regions: [{" + region + "}]").warnings;
}

TEST(DrawnRegion, IsWarnedOfIfItWasMeantToFillEverything) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {kSquare, "rectangle: {from: [-5, -5], to: [5, 5]}, density: 2"},
      {kSquare, "disk: {center: [0, 0], radius: 3}, potential: -1"},
      {kCube, "box: {from: [-1, -1, -1], to: [2, 2, 2]}, stiffness: 2"},
      {kCube, "ball: {center: [0, 0, 0], radius: 2}, density: 2"},
      {kCube, "cone: {from: [-1, 0, 0], to: [2, 0, 0], radii: [2, 3]}, density: 2"}};
  for (const auto& [guide, region] : cases) {
    EXPECT_THAT(warnings_of(guide, region), testing::ElementsAre(AllOf(StartsWith("line 3:"), HasSubstr("is empty"))))
        << region;
  }
}

TEST(DrawnRegion, IsLeftInPeaceIfItIsASlabOrAWell) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {kSquare, "rectangle: {from: [0, 0], to: [1, 1]}, density: 2"},
      {kSquare, "rectangle: {from: [0, -5], to: [1, 5]}, density: 2"},
      {kSquare, "rectangle: {from: [0.5, -5], to: [3, 5]}, density: 2"},
      {kSquare, "rectangle: {from: [-5, -5], to: [5, 5]}, density: 1"},
      {kSquare, "disk: {center: [0, 0], radius: 5}, potential: -exp(-x^2)"},
      {channel(), "rectangle: {from: [-5, -5], to: [5, 5]}, density: 2"},
      {kCube, "box: {from: [0, -1, -1], to: [1, 2, 2]}, density: 2"},
      {kCube, "ball: {center: [0, 0, 0], radius: 1.5}, density: 2"},
      {kCube, "cone: {from: [-1, 0, 0], to: [2, 0, 0], radii: [2, 0.5]}, density: 2"}};
  for (const auto& [guide, region] : cases) EXPECT_THAT(warnings_of(guide, region), testing::IsEmpty()) << region;
}

}  // namespace
}  // namespace waveport::test
