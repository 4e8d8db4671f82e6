// Puts pages together. What the user has named enters them as escaped text or as JSON, never as markup.
#include "lapse/report/page.hpp"

#include <fmt/format.h>

#include "lapse/report/assets.hpp"
#include "lapse/report/finding.hpp"

namespace lapse::report {
namespace {

std::string replaced(std::string_view text, const std::map<char, std::string_view>& replacements) {
  std::string result;
  for (const char letter : text) {
    const auto found = replacements.find(letter);
    result += found == replacements.end() ? std::string_view(&letter, 1) : found->second;
  }
  return result;
}

std::string as_text(std::string_view text) {
  return replaced(text, {{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}});
}

// With no "<" in it, nothing can end the element that holds it.
std::string as_data(const Json& data) {
  return replaced(data.dump(-1, ' ', false, Json::error_handler_t::replace), {{'<', "\\u003c"}});
}

std::string page(std::string_view kind, const Json& data, const Finding& finding,
                 std::initializer_list<std::string_view> scripts) {
  check_can_make_pages();
  std::string code(asset("parts.js"));
  for (const std::string_view script : scripts) code += asset(script);
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{kind}: {command}</title>
<style>
{style}</style>
</head>
<body>
<header>
<div class="masthead"><b>{kind}</b> <code id="command">{command}</code> <button id="theme" type="button">Light / dark</button></div>
<p id="finding"><strong>{cause}</strong> {detail}</p>
</header>
<main><noscript>The charts need JavaScript.</noscript></main>
<footer><details><summary>Charts by Chart.js, under the MIT licence</summary><pre>{licence}</pre></details></footer>
<script id="data" type="application/json">{data}</script>
<script>{library}</script>
<script>
{code}</script>
</body>
</html>
)",
                     fmt::arg("kind", kind), fmt::arg("command", as_text(command_line(data.at("command")))),
                     fmt::arg("style", asset("style.css")), fmt::arg("cause", as_text(finding.cause)),
                     fmt::arg("detail", as_text(finding.detail)),
                     fmt::arg("licence", as_text(asset("chart.js.licence"))), fmt::arg("data", as_data(data)),
                     fmt::arg("library", asset("chart.js")), fmt::arg("code", code));
}

}  // namespace

void check_can_make_pages() {
  if (asset("chart.js").empty())
    throw std::runtime_error(
        "this LAPSE was built without Chart.js, so it cannot make pages; install libjs-chart.js and build "
        "again");
}

std::string report_page(const Json& result) {
  return page("LAPSE report", result, finding_of_run(result), {"lifelines.js", "network.js", "report.js"});
}

std::string sweep_page(const Json& sweep) {
  return page("LAPSE sweep", sweep, finding_of_sweep(sweep), {"sweep.js"});
}

std::string command_line(const std::vector<std::string>& words) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter >= 0x80 ||
           std::string_view("_-+=.,/:@%").find(static_cast<char>(letter)) != std::string::npos;
  };
  std::string line;
  for (const std::string& word : words) {
    if (!line.empty()) line += ' ';
    line += !word.empty() && std::ranges::all_of(word, is_plain)
                ? word
                : "'" + replaced(word, {{'\'', "'\\''"}}) + "'";
  }
  return line;
}

}  // namespace lapse::report
