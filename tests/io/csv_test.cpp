#include <rugose/io/csv.hpp>
#include <rugose/io/toml.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

std::string as_utf16(std::u16string_view words, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : words) {
    bytes += static_cast<char>(big_endian ? unit >> 8U : unit & 0xFFU);
    bytes += static_cast<char>(big_endian ? unit & 0xFFU : unit >> 8U);
  }
  return bytes;
}

std::vector<double> heights_in(std::string_view bytes, const std::string& column = "height") {
  const CsvTable table{bytes, "f.csv", {"time", column}};
  return table.numbers(table.column(column), "um");
}

TEST_CASE("a table reads the same however it was saved") {
  for (const std::string& bytes : std::vector<std::string>{
           "time,height\n1,0.5\n2,1250\n", "\xEF\xBB\xBFTime,HEIGHT\r\n1,0.5\r\n2,1250",
           "time,height\r1,.5\r2,1.25E+03\r\x1A", as_utf16(u"\uFEFFtime\theight (μm)\r\n1\t0,5\r\n2\t1250\r\n", false),
           as_utf16(u"time,height_µm,note\n1,0.5,\U0001F9EB\n2,1250,\n", true),
           "time;Height [\xB5m];T (\260C)\n1;0,5;30\n2;1250,0;30\n", "sep=;\ntime;height\n1;0,5\n2;1250\n",
           "\"time\",\"height\",\"note\"\n\"1\",\"0,5\",\"a \"\"b\"\",\nc\"\n2,1250,\n",
           "Growth, first plate\nPlate,3\n\n time , height \n\n1 , 0.5\u00A0\n,\n# a remark\n2,\t1250\n\n",
           "Growth of 3 colonies;;\n;;\n;time;height\n;1;0,5\n;2;1250\n", "time;height\n1;0,5\n2;1.250,0\n",
           "time;height\n1;0,5\n2;1\u00A0250\n", "time,height\n1,0.5\n2,\"1,250.00\"\n",
           "time,height,\n1,500 nm,\n2,1.25mm,\n", "TIME (H),HEIGHT (MM)\n1,0.0005\n2,1.25\n",
           "time,height\nh,mm\n1,0.0005\n2,1.25\n", "# time height\n1   0.5\n2  1250\n", "height\n0,5\n1250\n"}) {
    CAPTURE(bytes);
    const std::vector<double> expected{0.5, 1250};
    CHECK(heights_in(bytes) == expected);
  }
}

TEST_CASE("a table without a header has numbered columns, and loses no row") {
  CHECK(heights_in("43.0\n95.5\n", "1") == std::vector{43.0, 95.5});
  CHECK(heights_in("A title\n1,2.5,3\n4,5,6\n", "2") == std::vector{2.5, 5.0});
  CHECK(heights_in("1;2,125\n4;0,5\n", "2") == std::vector{2.125, 0.5});
  check_error([] { heights_in("NA\n2\n", "1"); }, "f.csv:1:1: a number is missing");
  check_error([] { heights_in("1,2\n1,2,3\n4,5,6\n", "1"); }, "f.csv:1:3: this row has 2 cells");
}

TEST_CASE("what is ambiguous or missing in a table is refused with its place") {
  for (const auto& [bytes, words] : std::initializer_list<std::pair<const char*, const char*>>{
           {"time,height\n1,2\n\n2,NA\n", "f.csv:4:2: column \"height\": a number is missing"},
           {"time,height\n#N/A,\n1,2\n", "f.csv:2:2"},
           {"time,height\n1,2\n3\n", "f.csv:3:2: this row has 1 cells"},
           {"time,height\n1,2\n3,4,5\n", "f.csv:3:3: this row has 3 cells"},
           {"time,height\n1.5,\"1,250\"\n", "f.csv:2:2: column \"height\": the ',' in \"1,250\" may mark"},
           {"time;height\n1,5;1.250\n", "may mark decimals or thousands"},
           {"time;height\n1;1 250,5\n", "thousands separator"},
           {"time,height\n1,inf\n", "not a number"},
           {"time,height (px)\n1,2\n", "\"px\" is not a known unit"},
           {"time,height (mM)\n1,2\n", "must convert to um"},
           {"time,height,Height\n1,2,3\n", "f.csv:1:3: this is the second column"},
           {"time,hight\n1,2\n", "the columns are \"time\", \"hight\""},
           {"time,height\n1,\"2\n3,4\n", "f.csv:2:2: this quote is never closed"},
           {"0,25\n1,5\n", "two columns or mark decimals"},
           {"strain,time,height\na,1,2\na,2,3\nTotal,3,5\n", "f.csv:4:1: column \"strain\": \"Total\" marks a summary"},
           {"PK\3\4", "workbook"},
           {"\xFF\xFEt", "cut short"},
           {"\n \n", "is empty"}}) {
    check_error([file = bytes] { heights_in(file); }, words);
  }
}

TEST_CASE("TOML shares the decoder, and has limits") {
  for (const std::string& bytes : {std::string{"\xEF\xBB\xBF# °C\r\nd = \"2 µm\"\r\n"},
                                   std::string{"# \xB0\rd = '2 \xB5m'"}, as_utf16(u"\uFEFF\nd = \"2 μm\"", false)}) {
    const Setting setting = parse_toml(bytes, "f").at(0);
    CHECK(parse_quantity(setting.value, "nm") == 2000);
    CHECK(setting.where == "f:2");
  }
  std::string dotted = "a";
  for (int part = 0; part < 100'000; ++part) dotted += ".a";
  check_error([&] { parse_toml(dotted + " = 1", "f"); }, "f:1: keys and lists may be nested at most 16 deep");
  check_error([] { parse_toml("a = " + std::string(17, '['), "f"); }, "nested");
  CHECK(parse_toml("a = '" + std::string(99, '.') + "' # " + std::string(99, '['), "f").size() == 1);
  check_error([] { parse_toml("a = 1\nb = “2 µm”", "f"); }, "f:2: \"“\" may stand only in a comment");
  check_error([] { parse_toml("[\n", "f"); }, "a section needs a name");
  check_error([] { parse_toml("a = 1\"ÿ\"", "f"); }, "a quote must open its value");
  CHECK(parse_toml("a\u00A0= [ # µ\n1,'µ',\n]\n[ b.'µ' ]\nc={d=1,e.\"f\"=\"\"\"µ\"\"\"\"}\n", "f").size() == 3);
  check_error([] { parse_toml("a = [}", "f"); }, "a value is missing");
  check_error([] { read_toml("/dev/zero"); }, "larger than the limit of 1 MB");
}

}  // namespace
}  // namespace rugose::test
