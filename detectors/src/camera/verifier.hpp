#pragma once

#include <span>

#include "camera/cells.hpp"

/// A second look at each hypothesis, by a linear SVM on histograms of gradients. It is not in the paper.
namespace trackbench::detectors {

struct Verifier {
  int columns = 0, rows = 0;  ///< Of the window, with a border of one cell around the object.
  std::vector<float> weights;
  float bias = 0;

  /// With the window for this shape of object, and no weights yet.
  static Verifier for_aspect(double aspect);
  [[nodiscard]] double cell_size(double object_height) const { return object_height / (rows - 2); }
  /// Above 0 for an object.
  [[nodiscard]] float score(const Cells& cells, int column, int row) const;
  [[nodiscard]] Box object_at(const Cells& cells, int column, int row) const;
  /// Moves `box` to the best window near it, and returns that window's score.
  float refine(std::span<const Cells> pyramid, Box& box) const;
};

/// An object in the middle of its surroundings.
struct Portrait {
  Plane plane;
  double height = 0;     ///< Of the object, pixels.
  bool cropped = false;  ///< Its image shows nothing around it.
  bool mirrored = false;
};
Portrait portrait_of(const Image& image, const Box& box);

/// Cells that show none of the objects sought, except at these boxes.
struct Backdrop {
  std::vector<Cells> pyramid;
  std::vector<Box> objects;
};

/// Learns from the objects against the windows of the backdrops that it finds hardest.
Verifier train_verifier(double aspect, std::span<const Portrait> objects,
                        std::span<const Backdrop> backdrops);

}  // namespace trackbench::detectors
