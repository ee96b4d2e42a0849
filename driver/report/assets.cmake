# Writes the definitions of driver/report/assets.h, and adds them to ftm_driver.
find_file(FTM_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED
  DOC "Chart.js 3, from Debian's libjs-chart.js")
find_file(FTM_CHART_JS_LICENCE copyright PATHS /usr/share/doc/libjs-chart.js NO_DEFAULT_PATH)

# The base64 of a hexadecimal SHA-256.
function(ftm_base64 out hex)
  set(letters ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/)
  set(text "")
  foreach(start RANGE 0 63 3)
    string(SUBSTRING "${hex}00" ${start} 3 digits)
    foreach(part "0x${digits} >> 6" "0x${digits} & 63")
      math(EXPR place "${part}")
      string(SUBSTRING ${letters} ${place} 1 letter)
      string(APPEND text ${letter})
    endforeach()
  endforeach()
  string(SUBSTRING ${text} 0 43 text)
  set(${out} "${text}=" PARENT_SCOPE)
endfunction()

block()
  set(page ${CMAKE_CURRENT_LIST_DIR}/page)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
    ${FTM_CHART_JS} ${page}/charts.js ${page}/report.css)
  file(READ ${page}/report.css style)
  file(READ ${page}/charts.js charts)
  file(READ ${FTM_CHART_JS} library)
  # The library starts with a short notice. Slim images lack the full text.
  set(script "")
  if(FTM_CHART_JS_LICENCE)
    file(READ ${FTM_CHART_JS_LICENCE} licence)
    string(REGEX REPLACE "([^\n]*)\n" "// \\1\n" script "The licence of Chart.js:\n${licence}")
  endif()
  string(APPEND script "${library}\n${charts}")
  string(SHA256 hash "${script}")
  ftm_base64(hash ${hash})
  set(source ${PROJECT_BINARY_DIR}/generated/report_assets.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include "driver/report/assets.h"
namespace ftm::driver::report::assets {
const std::string_view style = R"ftm_asset(@style@)ftm_asset";
const std::string_view script = R"ftm_asset(@script@)ftm_asset";
const std::string_view script_hash = "sha256-@hash@";
}
]])
  target_sources(ftm_driver PRIVATE ${source})
endblock()
