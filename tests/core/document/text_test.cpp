#include <gmock/gmock.h>

#include "core/common/errors.h"
#include "core/document/text/document.h"

namespace waveport {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;
using testing::ThrowsMessage;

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
