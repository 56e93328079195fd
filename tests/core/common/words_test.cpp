#include "core/common/words.h"

#include <gmock/gmock.h>

#include "core/common/errors.h"

namespace waveport {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Words, AreSplitAsAShellSplitsThem) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases{
      {R"( srun  --comment="a b" -J'c d'e )", {"srun", "--comment=a b", "-Jc de"}},
      {R"("it's" '"' "" "a\"b" `c d`)", {"it's", "\"", "", "a\"b", "c d"}},
      {R"(my\ file C:\new $HOME ann's.yaml)", {"my file", "C:\\new", "$HOME", "ann's.yaml"}},
      {"a\u00A0b\t'c\u00A0d'", {"a", "b", "c\u00A0d"}},
      {" ", {}}};
  for (const auto& [line, words] : cases) EXPECT_EQ(split_words(line), words) << line;
  for (const char* line : {"a 'b c", "a --b=\"c d", "a --b='c d"}) {
    EXPECT_THAT([&] { return split_words(line); }, ThrowsMessage<InvalidInput>(HasSubstr("never closed"))) << line;
  }
}

TEST(Words, GiveSizesWithFractionsAndUnits) {
  const std::vector<std::pair<std::string, std::int64_t>> cases{{"1.5GB", 1'500'000'000},
                                                                {"010", 10},
                                                                {"0.5 KiB", 512},
                                                                {" 2g ", 2'000'000'000},
                                                                {"1e6", 1'000'000},
                                                                {"7b", 7},
                                                                {"1Mi", 1 << 20},
                                                                {"1E", 1'000'000'000'000'000'000},
                                                                {"0", 0},
                                                                {".1kb", 100}};
  for (const auto& [text, bytes] : cases) EXPECT_EQ(parse_size(text), bytes) << text;
  for (const char* text : {"", "GB", "-1GB", "nan", "inf", "1,5GB", "1XB", "1GBs", "10EB"}) {
    EXPECT_THROW(static_cast<void>(parse_size(text)), InvalidInput) << text;
  }
}

}  // namespace
}  // namespace waveport
