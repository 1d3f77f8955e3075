// Tables as instruments and R write them.
#include <numeric>
#include <rugose/io/detail/clock_column.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

using Numbers = std::vector<double>;

double under_heading(const std::string& heading, std::string_view unit) {
  return CsvTable{"id\t" + heading + "\n1\t2\n", "f"}.number(0, 1, unit);
}

Numbers well_in(const std::string& bytes, std::size_t table_number = 0) {
  const CsvTable table{bytes, "f", {"time", "B2"}, {.table = table_number, .sideways = true}};
  CHECK(table.number(1, table.column("time"), "min") == within(10, 1e-14));
  return table.numbers(table.column("B2"));
}

/// The hours in a column of times, whose rows are parted by |.
Numbers hours_in(std::string cells, const detail::ClockChoices& choices = {}, const std::string& header = "time") {
  std::ranges::replace(cells, '|', '\n');
  const CsvTable table{"sep=;\n" + header + '\n' + cells, "f", {"time"}};
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  const detail::ClockColumn clocks{table, table.column("time"), rows, choices};
  Numbers hours(rows.size());
  for (const std::size_t row : rows) hours[row] = clocks.seconds(row).value_or(-3600) / 3600;
  return hours;
}

TEST_CASE("units may be spelt as papers spell them") {
  for (const char* written : {"1 cm2/s", "1 cm² s⁻¹", "1 cm2 s-1", "1e-4 m2/sec", "1 centimetres^2 per second"}) {
    CHECK(parse_quantity(written, "um^2/h") == within(3.6e11, 1e-14));
  }
  for (const char* written : {"5 mmol/L", "5 mmol/l", "5 mol/m^3", "5 mol m-3", "5 µmol/mL", "5 millimolar"}) {
    CHECK(parse_quantity(written, "mM") == within(5, 1e-14));
  }
  CHECK(parse_quantity("2 weeks", "d") == 14);
  CHECK(parse_quantity("50 Å", "nm") == 5);
  check_error([] { parse_quantity("1 mmol", "mM"); }, "must convert to mM");
  check_error([] { parse_quantity("1 h2", "h^2"); }, "not a known unit");
}

TEST_CASE("a column's name gives its unit in any usual spelling") {
  for (const char* heading :
       {"Minutes", "min", "Time..min.", "Time.min.", "Time..min..1", "time.min", "time-min", "timeMin",
        "Time (in minutes)", "time_in_minutes", "minutes elapsed", "Time [min] A", "Time （min）"}) {
    CHECK_MESSAGE(under_heading(heading, "s") == 120, std::string{heading});
  }
  for (const char* heading :
       {"mm", "Height..mm.", "height.mm", "HeightMM", "height_mm_mean", "Height (mm).1", "height in millimetres"}) {
    CHECK_MESSAGE(under_heading(heading, "um") == 2000, std::string{heading});
  }
  for (const char* heading : {"Glucose..µmol.L.", "glucose_umol_l", "glucose_umol_per_l", "Glucose µmol/L"}) {
    CHECK_MESSAGE(under_heading(heading, "mM") == within(0.002, 1e-14), std::string{heading});
  }
  CHECK(under_heading("D..mm.2.h.", "um^2/h") == 2e6);
  for (const char* heading : {"Height...m.", "Height...U.00B5.m."}) CHECK(under_heading(heading, "nm") == 2000);
  CHECK(under_heading("Day", "h") == 48);
  CHECK(CsvTable{"Time..min.,height.mm\n1,2\n", "f"}.column("height") == 1);
  CHECK(CsvTable{"height,unit\n2,mm\n", "f"}.number(0, 0, "um") == 2000);
  CHECK(CsvTable{"height_mm\n2\n", "f"}.number_in(0, 0, "um") == 2);
}

TEST_CASE("what only resembles a unit in a name is not taken for one") {
  for (const char* heading : {"h", "M", "height.min", "height_L", "height_m2", "height_35_mm_dish", "H2"}) {
    CHECK_MESSAGE(under_heading(heading, "um") == 2, std::string{heading});
  }
  for (const char* heading : {"OD_600_nm", "OD 600 nm", "OD (600 nm)", "OD_d", "cells (1/mL)", "CFU/mL", "OD_D2"}) {
    CHECK_MESSAGE(under_heading(heading, "") == 2, std::string{heading});
  }
  for (const char* heading : {"time_second_run", "time_day_2", "min_time"}) CHECK(under_heading(heading, "h") == 2);
  CHECK(CsvTable{"height_a,height_b,height_m\n1,2,3\n", "f"}.number(0, 2, "um") == 3);
  CHECK(CsvTable{"time_s,height_m\n1,3\n", "f"}.number(0, 1, "um") == 3e6);
  check_error([] { under_heading("height_mm", ""); }, "without a unit");
}

const std::string gen5_preamble =
    "Software Version\t3.11\n\nPlate Number\tPlate 1\nDate\t3/1/2024\nTime\t10:42:07 AM\nReader Serial "
    "Number:\t1705\n\n"
    "Procedure Details\nSet Temperature\tSetpoint 37\260C\nRead\tAbsorbance Endpoint\n\tWavelengths:  600\n\n"
    "Layout\n\t1\t2\t3\nA\tBLK\tSPL1\tSPL2\tWell ID\n\n";
const std::string gen5_read =
    "600\n\nTime\tT\260 600\tB1\tB2\n0:00:00\t37.0\t0.09\t0.1\n0:10:00\t37.1\t0.09\t0.2\n0:20:00\t37.0\tOVRFLW\t0.4\n"
    "0:00:00\n0:00:00\t\t\t\n\n";
const std::string gen5_results = "Results\n\t1\t2\t3\t4\nA\t1.5\t2\t?????\t3\tMax V [600]\n\t0:10:00\t\t\t\tLagtime\n";
const std::string tecan_read =
    "Label: OD\nStart Time:,01.03.2024 10:42:07\n\nCycle Nr.,1,2,3\nTime [s],0,600,1200\nTemp. [°C],37,37.1,37\n"
    "B1,0.09,OVER,OVER\nB2,0.1,0.2,0.4\n\n\nEnd Time:,01.03.2024 11:02:11\n\n";

TEST_CASE("a plate reader's table is found between its preamble and its footer, either way round") {
  const Warnings warnings;
  const std::string whole_gen5 = gen5_preamble + gen5_read + gen5_results;
  const std::string with_semicolons =
      "Mode;Absorbance;;\n;;;\nCycle Nr.;Time [s];Temp. [°C];B2\n1;0;37;0,1\n2;600;37,1;0,2\n3;1200;37;0,4\n;;;\n"
      "End Time:;01.03.2024 11:02;;\n";
  for (const std::string& bytes : std::vector<std::string>{
           whole_gen5, gen5_read + "End of the report on 2 wells\n",
           "Application: Tecan i-control,,,\nTime:,10:42:07\nWavelength,,,600,nm\n" + tecan_read, with_semicolons,
           "Time,10:42:07\n\nTime,0:00:00,0:10:00,0:20:00\nB1,1,1,1\nB2,0.1,0.2,0.4\n",
           "Well,Content,1,2,3\n,Time,0 h,0 h 10 min,0 h 20 min\nB2,Sample X1,0.1,0.2,0.4\n",
           "Time,Temperature,B2\n(min),(°C),(a.u.)\n0,37,0.1\n10,37,0.2\n20,37,0.4\n\nMax V,0,1.5\n",
           "\"time_min\" \"B2\"\n\"4\" 0 0.1\n\"7\" 10 0.2\n\"9\" 20 0.4\n",
           "\"\",\"Time..min.\",\"B2\"\n\"1\",0,0.1\n\"2\",10,0.2\n\"3\",20,0.4\n"}) {
    CAPTURE(bytes);
    CHECK(well_in(bytes) == Numbers{0.1, 0.2, 0.4});
  }
  CHECK(warnings.text == "");
  CHECK(well_in("time\tB2\n1\t0\t0.1\n2\t10\t0.2\n") == Numbers{0.1, 0.2});
  CHECK(warnings.text.find("numbers of the rows") != std::string::npos);
  CHECK(CsvTable{"600\n\nt,a,b\n1,2,3\n4,5,6\n", "f"}.numbers(1) == Numbers{2, 5});
}

TEST_CASE("no row is lost to the search for a footer") {
  const auto rows = [](const char* bytes) { return CsvTable{bytes, "f", {"time", "od"}}.rows(); };
  CHECK(rows("time,od\n1,2\n\ndrug added,\n\n3,4\n") == 3);
  CHECK(rows("time,od\n1,2\n\n1O,3\n") == 2);
  CHECK(rows("time,od\n1,2\nx,3\n") == 2);
  check_error([&] { rows("time,od\n1,2\n\ndrug added\n3,4\n"); }, "f:4:2: this row has 1 cells");
  check_error([&] { rows("time,od\n1,0,5\n2,1,5\n"); }, "if commas mark decimals");
  const Warnings warnings;
  CHECK(rows("time,od\n1,2\n\nhour,gfp\n1,400\n") == 1);
  CHECK(warnings.text.find("f:4: another table starts here") != std::string::npos);
  const std::string noted = "time,od,note,1,2,3\n0,5,time,1,2,3\n";
  CHECK(CsvTable{noted, "f", {"time", "od"}, {.sideways = true}}.numbers(1) == Numbers{5});
  // Replicates may have numbers for names.
  CHECK(CsvTable{"strain,time,1,2,3\na,0,1,2,3\nb,0,4,5,6\n", "f", {"time", "2"}, {.sideways = true}}.rows() == 2);
}

TEST_CASE("a point that seems to part thousands gets a warning") {
  const Warnings warnings;
  CHECK(CsvTable{"time\tod\n120\t1.250\n240\t2.000\n", "f"}.number(1, 1) == 2);
  CHECK(warnings.text == "");
  CHECK(CsvTable{"time\tod\n600\t1\n1.200\t2\n", "f"}.number(1, 0) == 1.2);
  CHECK(warnings.text.find("f:3: the point of 1.200 is read as a decimal point") != std::string::npos);
}

TEST_CASE("of several tables, one must be chosen") {
  const std::string second = "GFP\nTime\tB1\tB2\n0:00:00\t1\t50\n0:10:00\t1\t70\n";
  check_error([&] { well_in(gen5_read + second); }, "2 tables: 1 on line 3 under \"600\", 2 on line 11 under \"GFP\"");
  CHECK(well_in(gen5_read + second, 1) == Numbers{0.1, 0.2, 0.4});
  CHECK(well_in(gen5_read + second, 2) == Numbers{50, 70});
  check_error([&] { well_in(gen5_read, 2); }, "holds 1 table");
  check_error([&] { well_in(tecan_read + tecan_read); }, "holds 2 tables");
  CHECK(well_in(tecan_read + tecan_read, 2).size() == 3);
  // Joined files stay one table, so that a column can still tell their rows apart.
  const std::string joined = "time,B2\n0,1\n10,2\ntime,B2\n0,3\n";
  CHECK(CsvTable{joined, "f", {"time", "B2"}}.number(3, 1) == 3);
  check_error([&] { well_in(joined); }, "holds 2 tables");
}

TEST_CASE("clock times and dates become times since the start") {
  for (const char* cells :
       {"0:00:00|1:30:00|26:00:00", "00:00:00.0|01:30:00,0|1.02:00:00", "0 days 00:00:00|1h30m|1 day, 2:00:00",
        "2024-02-29 23:00|2024-03-01T00:30:00|2024-03-02T03:00+02:00", "29.02.2024 23:00|1.3.2024 0:30|2.3.2024 1:00",
        "2/29/24 11:00 PM|3/1/24 12:30 AM|3/2/24 1:00 AM", "29/02/2024 23:00|01/03/2024 00:30|02/03/2024 01:00",
        "29-Feb-2024 23:00|1 March 2024 0:30|02-Mar-24 01:00"}) {
    CHECK_MESSAGE(hours_in(cells) == (Numbers{0, 1.5, 26}), std::string{cells});
  }
  CHECK(hours_in("2024-03-05|2024-03-02") == Numbers{72, 0});
  CHECK(hours_in("11:00 PM|1:00 AM") == Numbers{0, 2});
  CHECK(hours_in("0:00|1:30", {}, "Time (hh:mm)") == Numbers{0, 1.5});
  check_error([] { hours_in("2024-03-01|2024-02-30"); }, "f:4:1");
}

TEST_CASE("a clock with two readings is refused with both, until one is chosen") {
  check_error([] { hours_in("0:00|1:30"); }, "hours and minutes, or minutes and seconds; pass --unit time=h");
  CHECK(hours_in("0:00|1:30", {.unit = "h"}) == Numbers{0, 1.5});
  CHECK(hours_in("0:00|1:30", {.unit = "min"}) == Numbers{0, 0.025});
  check_error([] { hours_in("1/3/2024|2/3/2024"); }, "is 1 d if the day comes first, and 31 d if the month does");
  CHECK(hours_in("1/3/2024|2/3/2024", {.day_first = true}) == Numbers{0, 24});
  CHECK(hours_in("1/3/2024|2/3/2024", {.month_first = true}) == Numbers{0, 744});
  check_error([] { hours_in("9:00:00|10:00:00"); }, "--clock elapsed or --clock time-of-day");
  CHECK(hours_in("9:00:00|10:00:00", {.elapsed = true}) == Numbers{9, 10});
  check_error([] { hours_in("0:00:00|23:00:00|1:00:00"); }, "on a later day");
  CHECK(hours_in("0:00:00|23:00:00|1:00:00", {.time_of_day = true}) == Numbers{0, 23, 25});
  const std::string beside_dates = "2024-03-01;1:00:00|2024-03-03;2:00:00";
  check_error([&] { hours_in(beside_dates, {}, "date;time"); }, "on a later day");
  CHECK(hours_in(beside_dates, {.time_of_day = true}, "date;time") == Numbers{0, 49});
}

}  // namespace
}  // namespace rugose::test
