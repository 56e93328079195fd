#include <gmock/gmock.h>

#include <cmath>

#include "core/common/errors.h"
#include "core/common/words.h"
#include "core/document/text/document.h"
#include "core/document/values/expression.h"

namespace waveport {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;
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

TEST(Expression, KeepsEveryDigitOfTheInverseFunctions) {
  const auto value = [](const char* text) { return domain::parse_expression(text, "", {}).constant.value(); };
  EXPECT_DOUBLE_EQ(value("asinh(-1e6)"), -14.508657738524469);
  EXPECT_DOUBLE_EQ(value("asinh(1e-20)"), 1e-20);
  EXPECT_DOUBLE_EQ(value("atanh(1e-20)"), 1e-20);
  EXPECT_DOUBLE_EQ(value("acosh(1e200)"), std::log(2e200));
  EXPECT_EQ(value("log2(2^29)"), 29);
  EXPECT_EQ(value("1\u202F+\u20092"), 3);
  EXPECT_THAT([&] { value("2 // metres"); }, ThrowsMessage<InvalidInput>(HasSubstr("// comment")));
}

std::string outline(const domain::Node& node) {
  std::string text = "<" + node.text;
  for (const domain::Node& key : node.keys) text += outline(key);
  for (const domain::Node& item : node.items) text += outline(item);
  return text + ">";
}

TEST(Document, ReadsPastedSpacesAsSpacesOutsideNames) {
  for (const std::string clean :
       {"# Ann's file\nends: \n  - name: a # b\n    at: &o [ 0 , 0 ]\n  - { name: 'b' , at: *o }\nlist:\n - - 'c'\n",
        "{ \"ends\" : [\n  { \"name\": \"a\\\"\", \"width\": 1 } ] }"}) {
    for (const char* space : {"\u00A0", "\u202F", "\u3000"}) {
      std::string pasted;
      for (const char letter : clean) pasted += letter == ' ' ? space : std::string(1, letter);
      EXPECT_EQ(outline(domain::parse_document(pasted)), outline(domain::parse_document(clean))) << pasted;
    }
  }
  EXPECT_EQ(outline(domain::parse_document("[a\u00A0b, '\u00A0it''s,\u00A0', \"c:\u00A0\"]")),
            "<<a\u00A0b><\u00A0it's,\u00A0><c:\u00A0>>");
}

TEST(Document, NamesACommentInTheStyleOfC) {
  for (const char* text : {"{\n// why\n\"a\": 1}", "\n//why\n{\"a\": 1}", "{\n\"a\": 1, // why\n\"b\": 2}",
                           "{\n\"a\": 1 //why\n}", "{\n\"a\": /* why */ 1}", "a: 1\nb: [1] // why"}) {
    EXPECT_THAT([&] { return domain::parse_document(text); },
                ThrowsMessage<InvalidInput>(AllOf(StartsWith("line 2:"), HasSubstr("comment"))))
        << text;
  }
  EXPECT_EQ(outline(domain::parse_document("{\"a\": \"x // y\", b: //host/m.msh, c: d//e, f: http://g} # // h")),
            "<<a><b><c><f><x // y><//host/m.msh><d//e><http://g>>");
}

TEST(Document, NamesTheCauseOfTextThatCannotBeParsed) {
  for (const auto& [text, cause] : {std::pair{"```yaml\na: 1\n```", "Markdown"}, {"a: \"\x83\\\x83\"", "not UTF-8"}}) {
    EXPECT_THAT([bytes = text] { return domain::parse_document(bytes); },
                ThrowsMessage<InvalidInput>(HasSubstr(cause)));
  }
}

}  // namespace
}  // namespace waveport
