#pragma once

#include "laser/graph.hpp"

namespace trackbench::detectors {

/// For each label: a constant, the weight of its node feature, and those of the two edge features of Eq. 4.
using CrfWeights = std::array<double, 4 * kind_count>;

struct Field {
  std::vector<ByKind<float>> scores;  ///< AdaBoost's, for each node.
  std::vector<Edge> edges;
  std::vector<int> labels;  ///< For training: each node's Kind.

  /// The logarithm of a node's potential, and of an edge's if both its ends have this label. Each adds
  /// `amount` times its derivative to `gradient`, if that is given.
  double node_potential(int node, int label, const CrfWeights& weights, CrfWeights* gradient = nullptr,
                        double amount = 0) const;
  double edge_potential(const Edge& edge, int label, const CrfWeights& weights,
                        CrfWeights* gradient = nullptr, double amount = 0) const;
};

/// The edges of a minimum spanning forest, each from a parent to a child, parents first.
std::vector<Edge> spanning_forest(int nodes, std::vector<Edge> edges);

/// Scales the edges of each connected part to weigh as much together as its spanning tree's. The weights are
/// learnt on trees, and would otherwise count twice where there are twice the edges.
std::vector<Edge> share_among_loops(int nodes, std::vector<Edge> edges);

/// Max-product loopy belief propagation: for each node and label, the log-potential of the best labelling
/// that gives the node this label, less that of the best of all. It is exact on a spanning_forest().
std::vector<ByKind<double>> max_marginals(const Field& field, const CrfWeights& weights);

/// The exact negative log-likelihood of the labels of a field whose edges are a spanning_forest(). Adds its
/// derivative to `gradient`.
double crf_loss(const Field& field, const CrfWeights& weights, CrfWeights& gradient);

/// Maximises the likelihood of these forests by L-BFGS.
CrfWeights train_crf(std::span<const Field> fields);

}  // namespace trackbench::detectors
