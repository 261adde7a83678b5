#include <algorithm>

#include "core/text.hpp"
#include "harness/scanners.hpp"
#include "plan/backdrop.hpp"
#include "plan/plan.hpp"
#include "sensors/simulation.hpp"
#include "sick/emulator.hpp"

namespace trackbench::harness {
namespace {

/// Unwinds the simulation.
struct Stopped : std::exception {};

int find_lidar(const Rig& rig, const std::string& id) {
  std::vector<std::string> lidars;
  for (int i = 0; i < std::ssize(rig.sensors); ++i) {
    if (rig.sensors[i].kind != SensorKind::lidar) continue;
    if (id.empty() || rig.sensors[i].id == id) return i;
    lidars.push_back(rig.sensors[i].id);
  }
  throw InputError(lidars.empty() ? "this scenario has no lidar"
                                  : "there is no lidar " + quote(id) + suggestion(id, lidars));
}

std::unique_ptr<sick::Listener> open_port(const EmulateJob& job, const std::string& protocol) {
  if (job.pty && protocol != "lms2xx") throw InputError("--pty serves --protocol lms2xx only");
  try {
    return job.pty ? sick::open_pseudo_terminal() : sick::listen_tcp(job.listen, job.port);
  } catch (const sick::LinkError& error) {
    throw InputError({job.pty ? "--pty" : printable(job.listen) + ":" + std::to_string(job.port)},
                     error.what());
  }
}

}  // namespace

void emulate_scanner(const EmulateJob& job, const Registry& registry, const StopRequest& stopped,
                     const std::function<void(const std::string&)>& on_ready) {
  const Plan plan = make_plan(job.request, registry);
  if (plan.scenes.size() != 1 || !plan.replays.empty())
    throw InputError({job.request.inputs[0]}, "name one scenario, and one value of any grid");
  const std::string protocol = !job.protocol.empty() ? job.protocol : job.pty ? "lms2xx" : "cola";
  const auto listener = open_port(job, protocol);

  std::optional<sick::Emulator> emulator;
  Time start{};
  do {
    const sim::Scenario scenario = instantiate(plan.scenes[0].file, job.request.first_seed);
    sensors::Simulation simulation(scenario);
    const int lidar = find_lidar(simulation.rig(), job.sensor);
    const auto serve = [&](const Measurement& measurement, std::span<const int> /*labels*/) {
      if (measurement.sensor != lidar) return;
      const auto& scan = std::get<LidarScan>(measurement.data);
      if (!emulator) {
        emulator.emplace(*listener, sick::make_device(protocol, simulation.rig().sensors[lidar], scan),
                         job.faults, stopped);
        on_ready("sick://" + listener->place() +
                 (protocol == "lms2xx" && !job.pty ? "?protocol=lms2xx" : ""));
      }
      if (!emulator->send(scan, start + measurement.time)) throw Stopped();
    };
    try {
      simulation.run(serve, [](const Frame<Truth>& /*truth*/) {});
    } catch (const Stopped&) {
      break;
    }
    if (!emulator) throw InputError({job.request.inputs[0]}, "its lidar takes no scan");
    start += scenario.duration;
  } while (job.loop);
}

}  // namespace trackbench::harness
