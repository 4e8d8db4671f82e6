// The options of one subcommand of `lapse`.
#include "lapse/command/command_line.hpp"

#include <CLI/CLI.hpp>

namespace lapse::command {

CommandLine::CommandLine(const std::string& name, const std::string& purpose, const std::string& footer)
    : app_(std::make_unique<CLI::App>(purpose, name)) {
  app_->footer(footer);
}

CommandLine::~CommandLine() = default;

void CommandLine::add(const std::string& option, const std::string& value, const std::string& help,
                      const Reader& read) {
  const auto read_all = [=, this](const CLI::results_t& texts) {
    for (const std::string& text : texts) {
      if (text.empty()) refuse(option + ": the value is empty");
      try {
        read(text);
      } catch (const std::runtime_error& error) {
        refuse(option + ": " + error.what());
      }
    }
    return true;
  };
  app_->add_option(option, read_all, help)
      ->type_name(value)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

void CommandLine::add(const std::string& option, const std::string& value, const std::string& help,
                      std::string& last) {
  add(option, value, help, [&last](const std::string& text) { last = text; });
}

void CommandLine::add(const std::string& option, const std::string& value, const std::string& help,
                      Words& all) {
  add(option, value, help, [&all](const std::string& text) { all.push_back(text); });
}

void CommandLine::require(const std::string& option, const std::string& value, const std::string& help,
                          const Reader& read) {
  add(option, value, help, read);
  app_->get_option(option)->required();
}

void CommandLine::add_flag(const std::string& option, const std::string& help,
                           const std::function<void()>& note) {
  app_->add_flag_callback(option, note, help);
}

void CommandLine::pass_on(const std::string& option, const std::string& value, Words& words) {
  if (value.empty()) {
    add_flag(option, "", [&words, option] { words.push_back(option); });
  } else {
    add(option, value, "",
        [&words, option](const std::string& text) { words.insert(words.end(), {option, text}); });
  }
  app_->get_option(option)->group("As for lapse-run");
}

void CommandLine::takes_program() {
  app_->prefix_command();
  app_->get_formatter()->label("OPTIONS", "options] PROGRAM [ARGS...");
}

bool CommandLine::parse(int argc, char** argv) {
  try {
    app_->parse(argc, argv);
  } catch (const CLI::Success& request) {
    app_->exit(request);
    return false;
  } catch (const CLI::ParseError& error) {
    refuse(error.what());
  }
  if (!app_->get_prefix_command()) return true;
  program_ = app_->remaining();
  if (!program_.empty() && program_.front() == "--") {
    program_.erase(program_.begin());
  } else if (!program_.empty() && program_.front().starts_with('-')) {
    refuse("unknown option " + program_.front());
  }
  if (program_.empty()) refuse("no program to run");
  return true;
}

void CommandLine::refuse(const std::string& problem) const {
  throw std::runtime_error(problem + "; see " + app_->get_name() + " --help");
}

}  // namespace lapse::command
