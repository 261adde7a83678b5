#include "support/command.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/table.hpp"
#include "support/scratch.hpp"

namespace trackbench::test {

double Finished::operator[](std::string_view key) const {
  if (code != 0) throw std::runtime_error(err);
  const Node all = json();
  const Node* value = all.find(key);
  if (value == nullptr || !value->is(Node::Kind::number))
    throw std::runtime_error("no number " + std::string(key));
  return value->number;
}

Finished trackbench(const std::vector<std::string>& arguments) {
  const Scratch scratch;
  std::vector<std::string> words = arguments;
  words.insert(words.begin(), TRACKBENCH_PROGRAM);
  std::vector<char*> argv(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, scratch.path("out").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, scratch.path("err").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  pid_t child = 0;
  const int error = posix_spawn(&child, argv[0], &files, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::runtime_error("cannot start " + words[0]);
  int status = 0;
  waitpid(child, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), scratch.read("out"),
          scratch.read("err")};
}

std::vector<Row> read_rows(const std::string& path, const std::vector<std::string>& columns) {
  std::vector<Row> rows;
  for (TableReader table(path, columns); table.next();) {
    Row& row = rows.emplace_back();
    for (const std::string& column : columns) row[column] = table.text(*table.column(column));
  }
  return rows;
}

}  // namespace trackbench::test
