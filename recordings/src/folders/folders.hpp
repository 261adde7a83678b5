#pragma once

#include "recordings/recording.hpp"

/// Recordings that are a file per cloud. Each opener returns null if the folder is not of its kind.
namespace trackbench::recordings {

/// A raw drive, or a sequence of the tracking benchmark.
std::unique_ptr<Recording> open_kitti(const std::filesystem::path& folder, const std::string& sequence);
/// PCD files, or KITTI's .bin files alone.
std::unique_ptr<Recording> open_cloud_files(const std::filesystem::path& folder);

/// Of the lidar, by frame, from the two files of a tracking sequence.
std::vector<Pose2> read_kitti_poses(const std::filesystem::path& oxts,
                                    const std::filesystem::path& calibration);

/// With file 10 after file 9.
std::vector<std::filesystem::path> files_ending_in(const std::filesystem::path& folder,
                                                   const std::string& extension);

/// Each throws Malformed.
CloudRecord read_velodyne_file(const std::filesystem::path& path, bool with_points);
struct PcdFile {
  CloudRecord cloud;
  Transform viewpoint;  ///< The sensor's pose in the frame of the points.
};
PcdFile read_pcd(const std::filesystem::path& path, bool with_points);

}  // namespace trackbench::recordings
