#include "core/table.hpp"

namespace trackbench {

ColumnNames object_columns(std::vector<std::string> mapping, std::string flag) {
  ColumnNames names{
      {{"time", {"t", "timestamp", "time_stamp", "stamp", "seconds", "header.stamp"}},
       {"id",
        {"track_id", "trackid", "tracking_id", "object_id", "objectid", "obj_id", "target_id", "agent_id",
         "instance_id", "track", "uuid"}},
       {"yaw", {"heading", "theta", "psi"}},
       {"length", {"size_x"}},
       {"width", {"size_y"}},
       {"height", {"size_z"}},
       {"z", {"pz", "pos_z", "position_z", "position.z", "pose.position.z", "center_z", "centre_z"}},
       {"class", {"label", "type", "category", "class_name", "object_type", "agent_type"}},
       {"score", {"confidence", "conf", "existence_probability"}}},
      std::move(mapping),
      std::move(flag)};
  for (const std::string axis : {"x", "y"}) {
    names.usual[axis] = {"p" + axis,         "pos" + axis,       "pos_" + axis,           axis + "_pos",
                         "position_" + axis, "position." + axis, "pose.position." + axis, "center_" + axis,
                         "centre_" + axis,   axis + "_center"};
    names.usual["v" + axis] = {"v_" + axis,        "vel_" + axis,      axis + "_vel",
                               "velocity_" + axis, "velocity." + axis, axis + "velocity"};
  }
  for (const char* name :
       {"var_x", "cov_xy", "var_y", "hits", "range", "ignore", "hidden", "why_ignored", "outside"})
    names.usual[name];
  return names;
}

}  // namespace trackbench
