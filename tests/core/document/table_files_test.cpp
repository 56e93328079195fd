#include "core/document/materials/laws.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

const std::string kTop = "unit: mm\nwave_speed: 343 m/s\n" + channel(20);
const std::string kRows = "[[250, 0.86, -4.08], [1000, 0.684, -0.9], [2000, 1.25, 0.015]]";

domain::Domain with_file(const std::string& more, const std::string& bytes) {
  return domain::read_domain({.document = kTop + more, .attachments = [&](const std::string& name) {
                                return name == "t.csv" ? &bytes : nullptr;
                              }});
}

domain::Domain lined(const std::string& bytes, const std::string& more = "") {
  return with_file("wall: {impedance: {table: {file: t.csv" + more + "}}}", bytes);
}

TEST(TableFile, IsTheListedTableHoweverItWasSaved) {
  const std::string listed = read(kTop + "wall: {impedance: " + kRows + "}").identity;
  for (const char* bytes :
       {"250,0.86,-4.08\n1000,0.684,-0.9\n2000,1.25,0.015",
        "\xEF\xBB\xBF"
        "f,re,im\r\n250,0.86,-4.08\r\n\r\n1000,0.684,-0.9\r\n2000,1.25,0.015\r\n,,\r\n",
        "Probe 3, 20 \xB0"
        "C\nDatum;01.02.2024\n\nFrequenz;Realteil;Imagin\xE4rteil\n250;0,86;-4,08\n1.000;0,684;-0,9\n"
        "2.000;1,250;0,015\nEnde",
        "f\tR\tX\n[kHz]\t[-]\t[-]\n0,25\t0,86\t\u22124,08\n1\t0,684\t\u22120,9\n2\t1,25\t0,015\n",
        "# Frequency (kHz)   Re   Im\n 2.0D+00  1.25  1.5E-2\n 1.0  0.684  -0.9\n 0.25  0.86  -4.08\n",
        "\"Im\",\"alpha\",\"Re\",\"Hz\"\n\"-4,08\",\"0,2\",\"0,86\",\"250\"\n\"-0,9\",\"0,7\",\"0,684\",\"1 000\"\n"
        "\"0,015\",\"0,9\",\"1,25\",\"2 000\"\n",
        ",a,b,c\n0,250 Hz,0.86,-4.08\n1,1 kHz,0.684,-0.9\n2,1 kHz,0.684,-0.9\n3,2kHz,1.25,0.015\n",
        "f,z\n250,(0.86+4.08j)\n1000,0.684 + 0.9i\n2000,1.25-0.015i\n"}) {
    EXPECT_EQ(refusal([&] { EXPECT_EQ(lined(bytes).identity, listed) << bytes; }), "nothing was thrown") << bytes;
  }
  EXPECT_EQ(lined("n,a,b,c\n7,0.86,250,-4.08\n7,0.684,1000,-0.9\n7,1.25,2000,0.015", ", columns: [B, 2, c]").identity,
            listed);
}

TEST(TableFile, IsRefusedWhereItCouldBeMisread) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"f,re,im\n250,1,2\n500,,2\n750,1,2", "line 3: the cell in column 2 is empty"},
      {"f,re,im\n250,1,2\n500,NaN,2\n750,1,2", "line 3: 'NaN'"},
      {"f,re,im\n250,1,2\n500,1,2.5-\n750,1,2", "line 3: '2.5-'"},
      {"f,re,im\n250,1,2\n500,1,2\n1,000,1,2", "line 4: this row has more numbers"},
      {"f,re\n250,0,86\n500,0,77", "decimal commas"},
      {"250\t1,234\n500\t2,345", "a mark between thousands"},
      {"f,magnitude,phase\n250,1,20\n500,1,30", "'columns: [1, 3]'"},
      {"f,im\n250,1\n500,1", "'columns: [1, 3]'"},
      {"250,1,2,3\n500,1,2,3", "'columns: [1, 3]'"},
      {"250,1,2\n500,1,2\n250,1,3", "line 3: line 1 has this frequency too"},
      {"f,re,im\n", "no rows of numbers"}};
  for (const auto& [bytes, cause] : cases) {
    EXPECT_THAT(refusal([file = bytes] { lined(file); }),
                AllOf(HasSubstr("line 5: in the file 't.csv'"), HasSubstr(cause)))
        << bytes;
  }
  EXPECT_THAT(refusal([] { with_file("wall: {robin: {table: {file: other.csv}}}", ""); }), HasSubstr("not attached"));
}

TEST(TableFile, GivesEachKeyItsOwnColumnsAndUnits) {
  const double k = 2 * kPi * 500 / 343e3;
  const std::string bytes = "f,Re Z [Pa s/m],Im Z [Pa s/m]\n250,800,-400\n750,900,-200";
  const Complex admittance = -kI * k / (Complex(850, 300) / (1.204 * 343));
  for (const char* value :
       {"{table: {file: t.csv}}", "{resistance: {table: {file: t.csv}}, reactance: {table: {file: t.csv}}}"}) {
    const domain::Domain domain = with_file(std::string("wall: {impedance: ") + value + "}", bytes);
    EXPECT_LT(std::abs(domain.linings.at(0).admittance.at(k) / admittance - 1.0), 1e-14) << value;
    EXPECT_TRUE(domain.warnings.empty());
  }
  const domain::Domain filled =
      with_file("regions: [{disk: {center: [0, 0], radius: 1}, density: {table: {file: t.csv}}}]",
                "f;re;im\n250;2;0,5\n750;4;1,5");
  EXPECT_LT(std::abs(all_laws(filled).at(0).formula.at(k) - Complex(3, 1)), 1e-14);
}

TEST(TableFile, GivesThePointsOfAPolygon) {
  EXPECT_EQ(with_file("body: [{polygon: {points: {file: t.csv}}}]", "x [cm];r [mm]\n0;0\n2,5;0\n2,5;30").identity,
            read(kTop + "body: [{polygon: {points: [[0, 0], [25, 0], [25, 30]]}}]").identity);
}

}  // namespace
}  // namespace waveport::test
