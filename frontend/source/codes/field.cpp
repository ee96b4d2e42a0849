#include "frontend/source/codes/field.h"

namespace ftm::frontend::codes {

const Code bad_log_line{
    "E1001", "a line of a log is not understood",
    "A log binds columns to roles, as in `time = ts`, and says which rows count, as in `keep when "
    "state == \"ON\"`. In a role, and on the left of a comparison, a name is that of a column. "
    "One with spaces or signs goes between backquotes, and the text of a cell between double "
    "quotes.",
    R"(log alarms from "alarms.csv" {
  unit = coach
  when_logged = ts
})",
    R"(log alarms from "alarms.csv" {
  unit = coach
  time = ts
})"};

const Code bad_fit{
    "E1002", "a fit does not say which times to fit",
    "`fit(LAW, alarms, code: X, since: repairs)` fits the time from maintenance to an alarm, and "
    "with `until: repairs` the time from the alarm to corrective work. `fit(LAW, repairs, since: "
    "repairs)` fits the time from maintenance to corrective work, and `fit(LAW, repairs, until: "
    "end)` the length of that work. Each log needs the roles `unit` and `time`.",
    R"(log repairs from "repairs.csv" { unit = coach; time = date }
component Pump { fault seal ~ fit(weibull, repairs) })",
    R"(log repairs from "repairs.csv" { unit = coach; time = date }
component Pump { fault seal ~ fit(weibull, repairs, since: repairs) })"};

const Code missing_data{
    "E1003", "the files of a log are not there",
    "Paths are relative to the file that declares the log, and may have `*`, `?` and `**`. To run "
    "a model where its logs are not at hand, run `ftm fit MODEL --freeze` where they are, and "
    "keep the `.fits` file that it writes beside the model."};

const Code unreadable_data{
    "E1004", "a table cannot be read",
    "ftm reads CSV, TSV and .xlsx, in UTF-8, UTF-16 or Windows-1252. The header may stand below a "
    "title, but must have all the columns that the log names. The message gives the file and the "
    "line. A file past a limit, such as a workbook that unpacks to an absurd size, is refused."};

const Code ambiguous_data{
    "E1005", "a cell can be read in two ways",
    "`03/04/2021` is in March or in April, `1,234` is about one or about a thousand, and `5000` "
    "in a column of times may count anything. The rest of the column usually tells. Where it does "
    "not, say it in the log: `dates = day_first`, `decimal = comma` or `time_unit = h`."};

const Code cannot_fit{
    "E1006", "the data gives no law",
    "Either the logs have no window to observe, or the law has more parameters than the events "
    "can settle. A window runs from one maintenance of a unit to its next, and both logs must "
    "spell the unit alike. With few events, fit `exponential`, or give a known `shape:`. `ftm fit "
    "MODEL` shows what became of each row."};

const Code bad_frozen_file{
    "E1007", "a file of frozen fits cannot be read",
    "`ftm fit MODEL --freeze` writes a `.fits` file beside the model. This one has been edited, "
    "cut short or merged badly, or comes from a later release of ftm. Restore it from version "
    "control, or freeze again where the logs are."};

const Code fit_not_frozen{
    "E1008", "the logs are absent, and the frozen fits are stale",
    "A frozen fit is used only for the very question that it answered. This fit is new, or its "
    "law, its codes or a line of its logs has changed since. Undo the change, or run `ftm fit "
    "MODEL --freeze` where the logs are."};

const Code rows_lost{
    "W1001", "some rows of a log cannot be used",
    "They lack a unit, a code or a readable time, or their cells are out of step with the header. "
    "A lost alarm makes a rate too low, and a lost maintenance record joins two windows. Mend the "
    "rows. If they are of no concern, leave them out with `keep when` or `drop when`."};

const Code rounded_times{
    "W1002", "the times of a log have been rounded",
    "A spreadsheet shows the Unix time 1595556789012 as `1.59556E+12`, and saves it so. That is "
    "only right to within 1.4 hours. A fit takes each such alarm to lie in an interval, but alarms "
    "that close to maintenance may fall in the wrong window. Export the log again."};

const Code wrong_clock{
    "W1003", "some rows are dated years away from the rest",
    "A board that loses power starts again from 1970 or 2000, and a slip turns 2022 into 2202. "
    "Such rows would stretch the time watched, and so are dropped. If the dates are right, or to "
    "drop them without a warning, give the log a `period`."};

const Code data_encoding{
    "W1004", "a log is not in UTF-8",
    "Bytes that are not UTF-8 are read as Windows-1252, which is right for western Europe. In "
    "another code page, a letter in a code or a filter may be misread, and then match nothing. "
    "Save the file as UTF-8."};

const Code doubtful_coverage{
    "W1005", "it is not clear when the units were watched",
    "A window without an alarm counts as time without one, which is true only if the log was "
    "being kept. By default, it is taken to cover every unit from about its first row to its "
    "last. `period = \"2021-01-01\" .. \"2023-12-31\"` gives the dates. `period = each_unit` "
    "watches each unit only over its own rows."};

const Code unmaintained_units{
    "W1006", "some units have alarms, but no maintenance record",
    "Their age is unknown, so they are left out. The two logs may spell them differently. If they "
    "never needed work, leaving them out keeps only the worse units; `in_service = \"DATE\"` in "
    "the maintenance log says when all were new."};

const Code whole_days{
    "W1007", "alarms fall on the day of corrective work that has no time of day",
    "It is then unknown which came first. Such an alarm is taken to have led to the work, and so "
    "belongs to the window before it. If the work is done at a known hour, give that as an offset "
    "of the maintenance log, as in `offset = 22 h`; `offset = 0 h` means midnight."};

const Code no_events{
    "W1008", "a fit has seen no event, and gives an upper bound",
    "No event in T hours does not show a rate of 0. The law is exponential at 3 / T, the highest "
    "rate that leaves a 5% chance of seeing none. Results that rest on it are bounds, not "
    "estimates. Check that the code is spelt as in the log."};

const Code doubtful_fit{
    "W1009", "a fitted law should be read with care",
    "There are few events, or the law strays from the curve that the data shows without any law. "
    "`ftm fit MODEL` prints the bounds and that curve, and `fit(best, ...)` compares the laws."};

const Code stale_frozen_file{
    "W1010", "the frozen fits are stale",
    "The logs or the fits have changed since `ftm fit MODEL --freeze`. Where all the logs are at "
    "hand, results come from them, and differ from what others get from the frozen file. Freeze "
    "again, and commit the `.fits` file."};

const Code unseen_code{
    "W1011", "the log does not have a text as the model spells it",
    "No row has this code or meets this condition, or a cell misses a text only by a sign. Letter "
    "case and zeros before a number do not matter. A code from several columns has their cells "
    "joined by `:`, as in `\"5:12\"`. Rows that the log's filters leave out are not searched."};

CodeTable field_family() {
  return {&bad_log_line, &bad_fit,         &missing_data,      &unreadable_data,    &ambiguous_data,
          &cannot_fit,   &bad_frozen_file, &fit_not_frozen,    &rows_lost,          &rounded_times,
          &wrong_clock,  &data_encoding,   &doubtful_coverage, &unmaintained_units, &whole_days,
          &no_events,    &doubtful_fit,    &stale_frozen_file, &unseen_code};
}

}  // namespace ftm::frontend::codes
