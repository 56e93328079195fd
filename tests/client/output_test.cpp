#include <gtest/gtest.h>

#include "client/failure.h"
#include "client/input/arguments.h"
#include "client/output/numbers.h"
#include "client/output/table.h"
#include "client/output/touchstone.h"

namespace waveport::client {
namespace {

TEST(Arguments, ReadComplexNumbersAsPeopleWriteThem) {
  using Z = std::complex<double>;
  for (const auto& [text, value] : std::map<std::string, Z>{{"2", 2},
                                                            {"-1", -1},
                                                            {"1+0.1i", {1, 0.1}},
                                                            {"(1-2j)", {1, -2}},
                                                            {"1e-3-2e-4i", {1e-3, -2e-4}},
                                                            {"-i", {0, -1}},
                                                            {"3e+2j", {0, 300}},
                                                            {"1 + 2i", {1, 2}}}) {
    EXPECT_EQ(parse_complex(text, "flag"), value) << text;
  }
  for (const char* text : {"", "nan", "inf", "1+", "1..2", "2x", "1+2", "1e999"})
    EXPECT_THROW(static_cast<void>(parse_complex(text, "flag")), Failure) << text;
}

TEST(Tables, PrintOnlyTheDigitsThatAreRight) {
  EXPECT_EQ(right_digits(2.27347393833, 3e-7), "2.273474");
  EXPECT_EQ(right_digits(-3e-12, 1e-9), "0.00000000");
  EXPECT_EQ(right_digits(123456.789, 40), "1.235e+05");
  EXPECT_EQ(right_digits(3, 40), "?");
  EXPECT_EQ(right_digits({1.935753146, -2.526825e-9}, 1e-6, 1e-12), "1.93575 - 2.53e-09i");
  EXPECT_EQ(rough(1.2e-9), "2e-09");
}

TEST(Csv, KeepsAUsersTextAsText) {
  EXPECT_EQ(csv_text("=1+1"), "'=1+1");
  EXPECT_EQ(csv_text("a,\"b\""), "\"a,\"\"b\"\"\"");
}

/// Of the matrix whose entry in row r and column c, from 1, is 10r + c + i.
std::string touchstone_rows(int ports) {
  v1::SMatrixRequest request;
  request.mutable_points()->set_variable(v1::VARIABLE_FREQUENCY);
  v1::SweepPlan plan;
  v1::Block block;
  block.add_values(100);
  v1::Block::Matrices& matrix = *block.add_matrices();
  for (int row = 1; row <= ports; ++row) {
    plan.add_channels();
    block.add_channels();
    for (int column = 1; column <= ports; ++column) {
      matrix.add_re(10 * row + column);
      matrix.add_im(1);
    }
  }
  Touchstone file(request, "s" + std::to_string(ports) + "p");
  EXPECT_TRUE(file.heading(plan).ends_with("\n# Hz S RI R 50\n"));
  return file.rows(block);
}

TEST(Touchstone, ConjugatesAndOrdersAMatrixThatIsNotSymmetric) {
  EXPECT_EQ(touchstone_rows(2), "100 11 -1 21 -1 12 -1 22 -1\n");
  EXPECT_EQ(touchstone_rows(3), "100 11 -1 12 -1 13 -1\n 21 -1 22 -1 23 -1\n 31 -1 32 -1 33 -1\n");
  EXPECT_TRUE(touchstone_rows(5).starts_with("100 11 -1 12 -1 13 -1 14 -1\n 15 -1\n 21 -1"));
}

}  // namespace
}  // namespace waveport::client
