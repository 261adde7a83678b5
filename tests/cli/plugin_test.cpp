#include <fstream>
#include <thread>

#include "core/text.hpp"
#include "support/catch.hpp"
#include "support/command.hpp"
#include "support/scratch.hpp"

namespace trackbench::test {
namespace {

const std::string greeting = "read start; echo '{\"protocol\": 1}'\n";

Finished run_script(const Scratch& scratch, const std::string& script,
                    const std::string& keys = "timeout = 0.5") {
  scratch.write("plugin.sh", script);
  return trackbench({"run", "open-walkers", "--set", "duration=1", "--tracker", "gnn", "--tracker",
                     scratch.write("plugin.toml", "command = ['sh', 'plugin.sh']\n" + keys), "--out",
                     scratch.path("o")});
}

std::string answering(const std::string& answer) {
  return greeting + "while read -r line; do echo \"$line\" >> seen; case $line in *frame*) echo '" + answer +
         "';; esac; done";
}

/// A process that has been killed still needs its turn on a core to die.
bool keeps_running(const std::string& pid) {
  for (int tries = 0; tries < 1000; ++tries) {
    std::string word;
    std::ifstream stat("/proc/" + pid.substr(0, pid.find('\n')) + "/stat");
    if (!(stat >> word >> word >> word) || word == "Z") return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return true;
}

TEST_CASE("a program gets raw scans and no truth, and its tracks are scored") {
  const Scratch scratch;
  REQUIRE(run_script(scratch, answering(R"({"tracks": [{"id": "a", "x": 5, "y": -6}]})"), "").code == 0);
  CHECK(std::stoi(read_rows(scratch.path("o/results.csv"), {"tp"}).at(1)["tp"]) > 20);
  const std::string seen = scratch.read("seen");
  CHECK(parse_json(seen.substr(0, seen.find('\n')), {}).find("ranges")->items.size() == 361);
  CHECK(seen.find("open-walkers") == std::string::npos);
}

TEST_CASE("a program's standard error is logged and shown, and its saved input repeats its run") {
  const Scratch scratch;
  scratch.write("plugin.sh", "echo one >&2; printf 'two\\033' >&2\n" + answering(R"({"tracks": []})"));
  const std::vector<std::string> words{"run",
                                       "late-scanner",
                                       "--set=duration=1",
                                       "--tracker",
                                       scratch.write("p.toml", "command = ['sh', 'plugin.sh']"),
                                       "--out",
                                       scratch.path("o")};
  std::vector<std::string> debugged = words;
  debugged.insert(debugged.end(), {"--show-stderr", "--save-input"});
  const Finished shown = trackbench(debugged);
  REQUIRE(shown.code == 0);
  CHECK(shown.err.starts_with("p on late-scanner-1: one\np on late-scanner-1: two"));
  CHECK(shown.err.find('\033') == std::string::npos);
  CHECK(scratch.read("o/logs/late-scanner-1-p.log") == "one\ntwo\033");
  const std::string input = scratch.read("o/logs/late-scanner-1-p.jsonl"), seen = scratch.read("seen");
  CHECK(input.substr(input.find('\n') + 1) == seen);
  CHECK(parse_json(input.substr(0, input.find('\n')), {}).find("sensors")->items.at(0).find("time_sigma") !=
        nullptr);
  double latest = 0;
  for (const std::string& line : split(seen.substr(0, seen.size() - 1), '\n')) {
    const Node message = parse_json(line, {});
    if (message.find("type")->text == "frame") continue;
    latest = std::max(latest, message.find("arrival")->number - message.find("time")->number);
    REQUIRE(message.find("pose")->find("yaw_sigma") != nullptr);
  }
  CHECK(latest > 0.05);

  scratch.write("plugin.sh", answering(R"({"tracks": []})"));
  CHECK(trackbench(words).err.empty());
  CHECK_FALSE(std::filesystem::exists(scratch.path("o/logs/late-scanner-1-p.log")));
}

TEST_CASE("an option that a program has not declared is refused") {
  const Scratch scratch;
  const std::string script = answering(R"({"tracks": []})");
  const std::string declaring =
      "read start; echo '{\"protocol\": 1, \"options\": [\"gate\", \"life.span\"]}'\n" +
      script.substr(greeting.size());
  CHECK(run_script(scratch, declaring, "options = {gate = 1, life.span = 2}").code == 0);
  CHECK(run_script(scratch, script, "options.gait = 1").code == 0);
  const Finished refused = run_script(scratch, declaring, "options.life.spam = 1");
  CHECK(refused.code == 2);
  CHECK(refused.err.find(
            R"(plugin.toml:2: the program has no option "life.spam"; did you mean "life.span"?)") !=
        std::string::npos);
}

TEST_CASE("a program gets a camera's pixels") {
  const Scratch scratch;
  scratch.write("plugin.sh", answering(R"({"tracks": []})"));
  const std::string scene = scratch.write(
      "s.toml",
      "duration = 0.2\nsensor = [{id = 'c', model = 'camera', width = 64, height = 48, fov_deg = 90}]");
  REQUIRE(
      trackbench({"run", scene, "--tracker", scratch.write("plugin.toml", "command = ['sh', 'plugin.sh']"),
                  "--out", scratch.path("o")})
          .code == 0);
  const std::string seen = scratch.read("seen");
  const Node image = parse_json(seen.substr(0, seen.find('\n')), {});
  CHECK(image.find("focal_length")->number == within(1e-9, 32));
  CHECK(image.find("pixels")->text.size() == 2 * 64 * 48 * 3);
}

TEST_CASE("a faulty program fails its own run, says why, and leaves no process") {
  const std::vector<std::pair<std::string, std::string>> faults{
      {greeting + "echo 'last words' >&2; exit 7",
       "exited with code 7; its standard error ends:\nlast words"},
      {greeting + "kill -SEGV $$", "killed by signal 11"},
      {greeting + "sleep 100", "within 0.5 s"},
      {greeting + "read scan; yes noise >&2", "within 0.5 s"},
      {greeting + "read scan; yes '{\"tracks\": []}'", "not asked for"},
      {greeting + "read scan; cat /dev/zero", "16 MiB"},
      {"read start; echo '{\"protocol\": 9}'; sleep 9", "protocol 9 needs a newer"},
      {answering("hello"), "not valid JSON"},
      {answering(R"({"tracks": [{"id": 1, "x": 0}]})"), "\"y\" is missing"},
      {answering(R"({"tracks": [{"id": 1, "x": 0, "y": 0}, {"id": 1, "x": 1, "y": 0}]})"),
       "id 1 appears twice"}};
  for (const auto& [script, message] : faults) {
    INFO(script);
    const Scratch scratch;
    const bool slow = message.starts_with("within");
    const Finished run = run_script(scratch, "sleep 100 >/dev/null 2>&1 & echo $! > pid\n" + script,
                                    slow ? "timeout = 0.5" : "");
    CHECK(run.code == 3);
    CHECK_CONTAINS(run.err, message);
    auto rows = read_rows(scratch.path("o/results.csv"), {"status"});
    CHECK((rows.at(0)["status"] == "ok" && rows.at(1)["status"] == "failed"));
    CHECK_FALSE(keeps_running(scratch.read("pid")));
  }
}

TEST_CASE("only a tracker file that the user names can start a program") {
  const Scratch scratch;
  scratch.write("p.toml", "command = ['touch', 'ran']");
  const Finished run =
      trackbench({"run", scratch.write("s.toml", "scenarios = ['open-road']\ntrackers = ['p.toml']"), "--out",
                  scratch.path("o")});
  CHECK(run.code == 2);
  CHECK_CONTAINS(run.err, "s.toml:2: ");
  CHECK_FALSE(std::filesystem::exists(scratch.path("ran")));
}

}  // namespace
}  // namespace trackbench::test
