// Chooses among the algorithms, from the network and from how each attempt goes.
//
// Effort is counted in the pulse's steps for each arc, so the choice is the same on every run.
#pragma once

#include <cmath>

#include "flow/cost_scaling.hpp"
#include "flow/primal_dual.hpp"
#include "flow/scouting.hpp"
#include "flow/simplex.hpp"

namespace spanflow {

enum class Method { automatic, simplex, primal_dual, cost_scaling };

// An attempt that gives up still leaves a valid hint in the network.
enum class Verdict { optimal, infeasible, gave_up };

template <class W>
class Strategy {
  using Large = typename W::Large;

 public:
  Strategy(Network<Large>& network, Pulse& pulse) : network_(network), pulse_(pulse) {}

  Verdict run(Method method) {
    if (method == Method::simplex) return simplex(INFINITY);
    if (method == Method::primal_dual) return primal_dual(INFINITY);
    const Verdict verdict = method == Method::automatic ? try_quick_methods() : Verdict::gave_up;
    return verdict == Verdict::gave_up ? cost_scaling() : verdict;
  }

 private:
  // Cost scaling is never far from the best, and seldom the best. It takes about as long as these.
  static constexpr double kMostPrimalDual = 1000, kMostSimplex = 4500;
  // With short paths cost scaling is quicker, and the simplex moves large subtrees.
  static constexpr double kShallowSimplex = 200;
  // Forecasts under this are as good as the simplex usually gets.
  static constexpr double kQuickPrimalDual = 300;

  Verdict try_quick_methods() {
    const bool is_small = network_.nodes <= 10000, few_lengths = network_.largest_cost <= 16;
    if (network_.nodes > 200 && loads_most_arcs(network_)) {
      // Each would take a pivot. In a dense network they also make paths of very many lengths.
      if (!network_.is_dense()) return primal_dual(kMostPrimalDual);
      return network_.has_hint || few_lengths ? primal_dual(kQuickPrimalDual / 8)
                                              : Verdict::gave_up;
    }
    if ((is_small || network_.is_dense()) && !few_lengths) return simplex(kMostSimplex);
    const Verdict verdict = primal_dual(kQuickPrimalDual);
    return verdict == Verdict::gave_up ? try_simplex_instead() : verdict;
  }

  // For a share of the time that the primal-dual method was going to take.
  Verdict try_simplex_instead() {
    const double budget = std::min(0.6 * forecast_, is_shallow_ ? kShallowSimplex : kMostSimplex);
    if (budget > kMostPrimalDual && !is_feasible()) return Verdict::infeasible;
    const Verdict verdict = simplex(budget);
    const bool worth_more = verdict == Verdict::gave_up && forecast_ < kMostPrimalDual;
    return worth_more ? primal_dual(kMostPrimalDual) : verdict;
  }

  // The slow methods take as long to find that there is no flow as to find the best one.
  bool is_feasible() {
    Residual<W> graph(network_, pulse_);
    if (route_regardless_of_cost(graph, pulse_)) return true;
    graph.write_to(network_);
    return false;
  }

  double effort() const { return double(pulse_.steps()) / (network_.arcs + 1.0); }

  Verdict simplex(double budget) {
    const double most = effort() + budget;
    Simplex<W> simplex(network_, pulse_);
    if (!simplex.run(Int64(std::min(most * (network_.arcs + 1.0), 1e18)))) return Verdict::gave_up;
    return simplex.write() ? Verdict::optimal : Verdict::infeasible;
  }

  Verdict primal_dual(double allowance) {
    Residual<W> graph(network_, pulse_);
    if (network_.has_negative_cost && !network_.has_hint) price_out_negative_arcs(graph, pulse_);
    const Verdict verdict = finish_by_paths(graph, allowance);
    if (verdict == Verdict::gave_up) is_shallow_ = is_shallow(graph, pulse_);
    return verdict;
  }

  Verdict cost_scaling() {
    Residual<W> graph(network_, pulse_);
    if (!CostScaling<W>(graph, pulse_).run(network_.largest_cost)) return Verdict::infeasible;
    return finish_by_paths(graph, INFINITY);
  }

  // The unsent flow tends to fall by the same factor in each phase, which foretells the effort
  // still to come. The allowance for that grows with the effort that giving up would waste.
  Verdict finish_by_paths(Residual<W>& graph, double allowance) {
    PrimalDual<W> primal_dual(graph, pulse_);
    std::vector<double> log_unsent, spent;
    for (std::size_t done = 0; primal_dual.unsent(); ++done) {
      log_unsent.push_back(std::log(double(primal_dual.unsent()) + 1));
      spent.push_back(effort());
      if (done >= 4 && done % 2 == 0) {
        const double fall = std::max(log_unsent[done / 2] - log_unsent[done], 1e-9);
        forecast_ = log_unsent[done] / fall * (spent[done] - spent[done / 2]);
        if (forecast_ > allowance + 10 * (spent[done] - spent[4])) return Verdict::gave_up;
      }
      if (!primal_dual.run_phase()) return Verdict::infeasible;
    }
    graph.write_to(network_);
    return Verdict::optimal;
  }

  Network<Large>& network_;
  Pulse& pulse_;
  double forecast_ = 0;
  bool is_shallow_ = false;
};

}  // namespace spanflow
