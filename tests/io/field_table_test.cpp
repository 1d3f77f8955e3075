// A solute's first field, from a user's table.
#include <rugose/io/field_table.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

detail::Concentrations field_in(const std::string& bytes, std::string_view unit = "mM", double molar_mass = 0) {
  return detail::concentrations_from({bytes, "f", {"x", "y", "z"}}, unit, molar_mass);
}

TEST_CASE("a table on an uneven grid, in any order, gives a trilinear field exactly") {
  const auto exact = [](double x, double y, double z) { return (20 + x) * (9 - y) * (50 + z) / 1000 + y / 4 + 1; };
  std::string table = "glucose,z,x,y\n";
  for (const double y : {8.0, -2.0, 1.0}) {
    for (const double z : {0.0, 12.0, -40.0, 3.0}) {
      for (const double x : {6.0, -10.0}) table += detail::text(exact(x, y, z), ',', z, ',', x, ',', y, '\n');
    }
  }
  const ScratchFolder folder;
  detail::write_file(folder.path / "field.csv", table);
  const auto field = read_concentrations(folder.path / "field.csv", "mM");
  CHECK(field(-3, 0.5, -7) == within(exact(-3, 0.5, -7), 1e-12));
  CHECK(field(5.5, 4, 2) == within(exact(5.5, 4, 2), 1e-12));
  CHECK(field(6, 1, 12) == within(exact(6, 1, 12), 1e-12));
  CHECK(field(100, 4, -900) == within(exact(6, 4, -40), 1e-12));
  CHECK(field(-100, 9, 13) == within(exact(-10, 8, 12), 1e-12));
}

TEST_CASE("a profile is constant along the axes that it leaves out, and takes the file's units") {
  const auto [profile, summary] = field_in("Z (mm);oxygen (µM)\n0,02;250\n-0,04;20\n0;100\n");
  CHECK(profile(0, 0, -20) == within(0.06, 1e-12));
  CHECK(profile(-70, 300, 10) == within(0.175, 1e-12));
  CHECK(summary == "3 concentrations from 0.02 to 0.25 mM (in µM, as the file says), at z from -40 to 20 um");
  CHECK(field_in(",y,c,remark\n0,5,2,by hand\n").field(1, 2, 3) == 2);
  CHECK(field_in("x,z,c\n0.3,0,1\n0.30000000000000004,1,3\n1,0,5\n1,1,5\n").field(0, 0, 0.5) == 2);
}

TEST_CASE("a molar mass converts between concentrations of mass and of amount") {
  for (const char* heading : {"O2 (mg/L)", "O2_mg_L", "O2 [g m-3]"}) {
    const std::string table = detail::text("z,", heading, "\n0,8\n");
    CHECK(field_in(table, "g/m^3").field(0, 0, 0) == within(8, 1e-12));
    CHECK(field_in(table, "mM", 32).field(0, 0, 0) == within(0.25, 1e-12));
    check_error([&] { field_in(table); }, "to mM, the solute needs a molar mass");
  }
  CHECK(field_in("z,O2\n0,8 mg/L\n", "mM", 32).field(0, 0, 0) == within(0.25, 1e-12));
  CHECK(field_in("z,O2\num,mg/L\n0,8\n", "mM", 32).field(0, 0, 0) == within(0.25, 1e-12));
  CHECK(field_in("z,O2\n0,250 uM\n", "g/m^3", 32).field(0, 0, 0) == within(8, 1e-12));
  CHECK(field_in("z,O2\n0,8\n", "g/m^3", 32).field(0, 0, 0) == 8);
}

TEST_CASE("a faulty table of concentrations is refused, with its line") {
  const auto refused = [](const char* table, const char* words) { check_error([table] { field_in(table); }, words); };
  refused("x,z,c\n0,0,1\n0,2,1\n4,2,1\n", "f:4: next to this point, there is no row for x = 4 um, z = 0 um");
  refused("x,z,c\n0,0,1\n4,0,1\n0,2,1\n", "f:3: next to this point, there is no row for x = 4 um, z = 2 um");
  refused("z,c\n0,1\n2,1\n0,3\n", "f:4: z = 0 um is already on line 2");
  refused("z,c\n0,1\n2,-0.5\n", "f:3:2: column \"c\": a concentration cannot be negative");
  refused("z,c\n0,1\n2,NaN\n4,1\n", "f:3:2: column \"c\": a number is missing");
  refused("z,c (um)\n0,1\n", "it must convert to mM");
  refused("z (h),c\n0,1\n", "it must convert to um");
  refused("depth,c\n0,1\n", "needs a header that names x, y or z");
  refused("0.5,1\n2.5,1\n", "needs a header that names x, y or z");
  refused("x,y,z\n0,1,2\n", "no named column of concentrations");
  refused("z,oxygen,glucose\n0,1,2\n", "but has \"oxygen\" and \"glucose\"");
  refused("z,c\n", "lists no concentrations");
  check_error([] { field_in("z,c\n0,1\n", "uM"); }, "in mM or g/m^3");
  check_error([] { field_in("z,c\n0,1\n", "mM", -1); }, "the molar mass");
}

}  // namespace
}  // namespace rugose::test
