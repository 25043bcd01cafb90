// Improving one paper: it swaps a reviewer, and chains of swaps by other papers mend the two loads.
//
// A chain is a shortest path, in costs less the baseline's prices. Floors bind sums, which no flow can express,
// so the prices only guide: a change stays if it really lowers the state's cost.
#pragma once
#include "choices.hpp"
#include "state.hpp"

class Chains {
  public:
    const double tolerance;

    // See `Parameters` for the settings.
    Chains(State& state, Choices& choices, Named settings)
        : tolerance(settings.real("tolerance")),
          state(state),
          venue(state.venue),
          now(state.now),
          choices(choices),
          reach(int(settings.whole("reach"))),
          tries(int(settings.whole("tries"))),
          labels(venue.reviewers) {}

    // Lowers the cost by swaps of this paper for as long as that works.
    void improve(int paper) {
        if (state.shortfall(paper) && state.peeled[paper] < ENDLESS) {
            state.option.of(paper, state.peeled[paper]);
            choices.add(paper, state.option.team);
        }
        int failures = tries;
        for (size_t turn = 0; turn < 4 * now.team[paper].size(); ++turn)
            if (!swap_once(paper, -1, -0.5, failures)) return;
    }

    // Makes a paper give up a reviewer, if that costs less than `most`.
    bool evict(int paper, int reviewer, double most) {
        int failures = tries;
        return swap_once(paper, reviewer, most, failures);
    }

  private:
    enum Direction { SHED = 1, FETCH = -1 };  // a reviewer passes load on, or draws it in

    struct Label {
        i64 search = 0;
        double cost = 0;  // of the chain to here, for each unit of its amount
        bool settled = false;
        i64 credit = 0;  // how far the chain has mended soft rules
        Swap last{};
    };

    struct Trial {
        double gain, promise;  // its own for each unit, and in all after the prices
        Swap swap;
    };

    State& state;
    const Venue& venue;
    const Assignment& now;
    Choices& choices;
    int reach, tries;
    vector<Label> labels;
    vector<std::pair<double, int>> heap;
    vector<Trial> trials;
    vector<int> moved;
    i64 searches = 0;

    double price(int reviewer) const { return double(choices.price[reviewer]); }
    i64 room(int reviewer) const { return venue.max_load[reviewer] - now.load[reviewer]; }
    i64 surplus(int reviewer) const { return now.load[reviewer] - venue.min_load[reviewer]; }

    // The cost for each unit when a paper loses `loss` a unit. Cuts the amount to what its slack allows, if any.
    double cost_of(int paper, i64 loss, i64& amount) const {
        i64 score = now.score[paper], floor = state.floor[paper];
        if (score >= floor && score - loss * amount >= floor) return double(loss);
        if (amount > 1 && score - loss * (1 + amount / 16) >= floor && score >= floor) {
            amount = (score - floor) / loss;
            return double(loss);
        }
        double more = state.penalty(paper, score - loss * amount) - state.penalty(paper, score);
        return double(loss) + more / double(amount);
    }

    void list_trials(int paper, int only_out, double most) {
        trials.clear();
        const Team& team = now.team[paper];
        i64 lack = state.shortfall(paper);
        for (auto [into, score] : choices.of(paper)) {
            i64 free = venue.most(paper, into) - amount_of(team, into);
            state.work += i64(team.size());
            for (const Seat& seat : team) {
                if (free <= 0 || seat.reviewer == into || (only_out >= 0 && seat.reviewer != only_out)) continue;
                i64 rise = score - seat.score, amount = min(free, seat.amount);
                if (lack && rise > 0) amount = min(amount, (lack + rise - 1) / rise);
                double gain = -cost_of(paper, -rise, amount);
                double promise = gain - price(into) + price(seat.reviewer) + most / double(amount);
                Swap swap{paper, seat.reviewer, into, score, amount};
                if (promise > 0 && (swap.amount = state.rules.legal(swap)))
                    trials.push_back({gain, promise * double(swap.amount), swap});
            }
        }
        std::stable_sort(trials.begin(), trials.end(), [](auto& a, auto& b) { return a.promise > b.promise; });
    }

    bool swap_once(int paper, int only_out, double most, int& failures) {
        list_trials(paper, only_out, most);
        for (size_t at = 0; at < trials.size() && failures > 0; ++at, --failures) {
            State::Mark before = state.mark();
            const Trial& trial = trials[at];
            if (swap_and_mend(trial.swap, trial.promise / double(trial.swap.amount)) && state.cheaper(before, most))
                return true;
            state.undo(before);
        }
        return false;
    }

    bool swap_and_mend(Swap first, double allowed) {
        int paper = first.paper, out = first.out;
        i64 breach = state.breach;
        int end = search(SHED, first, first.into, -state.rules.breach(first), allowed + tolerance, allowed);
        if (end < 0) return false;
        first.amount = min(labels[end].last.amount, space(SHED, end, first));
        if (!state.swap(first) || !follow(SHED, end, first.into, first.amount)) return false;
        // The freed reviewer may be under their minimum, or of use to another paper.
        for (int turn = 0; end != out && (surplus(out) < 0 || (!turn && price(out) > 0)); ++turn) {
            Swap gap{paper, -1, -1, 0, surplus(out) < 0 ? -surplus(out) : first.amount};
            int source = search(FETCH, gap, out, breach - state.breach, allowed + tolerance, ENDLESS);
            if (source < 0 || turn > 8) break;
            if (!follow(FETCH, source, out, min(labels[source].last.amount, surplus(source)))) return false;
        }
        return surplus(out) >= 0;
    }

    // How much of a chain can end at a reviewer, once `first` is made.
    i64 space(Direction direction, int reviewer, const Swap& first) const {
        return direction == FETCH ? surplus(reviewer) : reviewer == first.out ? first.amount : room(reviewer);
    }

    static int before(Direction direction, const Swap& swap) { return direction == SHED ? swap.out : swap.into; }

    bool follow(Direction direction, int end, int start, i64 amount) {
        for (int at = end; at != start; at = before(direction, labels[at].last)) {
            Swap swap = labels[at].last;
            swap.amount = amount;
            if (!state.swap(swap)) return false;  // two swaps of one chain may make a mutual review
        }
        return true;
    }

    // Dijkstra's search from `start`, up to `radius`. Returns the end of the best chain under `bound`, or -1.
    int search(Direction direction, const Swap& first, int start, i64 credit, double radius, double bound) {
        ++searches;
        heap.clear();
        int end = -1, partner = first.out;
        auto key = [&](int reviewer, double cost) { return cost + direction * (price(reviewer) - price(start)); };
        auto offer = [&](int reviewer, double cost, Swap swap, i64 credit) {
            labels[reviewer] = {searches, cost, false, credit, swap};
            heap.push_back({-key(reviewer, cost), reviewer});
            std::push_heap(heap.begin(), heap.end());
            state.work += 8;
            if (credit >= 0 && space(direction, reviewer, first) > 0) {
                // A load that changes hands for good forgoes its price. The partner's is only given back.
                double total = key(reviewer, cost) - (reviewer == partner ? 0 : direction * price(reviewer));
                if (total < bound || reviewer == end) bound = total, end = reviewer;
                radius = min(radius, bound + tolerance);
            }
        };
        auto consider = [&](const Label& from, int paper, const Seat& seat, Choice into, int next) {
            Swap swap{paper, seat.reviewer, into.who, into.score, min(from.last.amount, seat.amount)};
            double cost = from.cost + cost_of(paper, seat.score - into.score, swap.amount);
            const Label& known = labels[next];
            if (key(next, cost) >= radius || (known.search == searches && (known.settled || cost >= known.cost)))
                return cost;
            state.work += state.rules.grouped || state.rules.banned ? 15 : 3;
            if (!(swap.amount = state.rules.legal(swap))) return cost;
            i64 breach = state.rules.breach(swap);
            if (breach <= max<i64>(from.credit, 0)) offer(next, cost, swap, from.credit - breach);
            return cost;
        };

        offer(start, 0, first, credit);
        for (int visited = 0; visited < reach && !heap.empty() && -heap[0].first < radius;) {
            int here = heap[0].second;
            std::pop_heap(heap.begin(), heap.end());
            heap.pop_back();
            if (labels[here].settled) continue;
            labels[here].settled = true;
            ++visited;
            if (here == partner) continue;
            const Label from = labels[here];
            // A paper moves once in a chain, since each swap is priced and checked alone.
            moved.assign(1, first.paper);
            for (int at = here; at != start; at = before(direction, labels[at].last)) moved.push_back(labels[at].last.paper);
            auto free = [&](int paper) { return std::find(moved.begin(), moved.end(), paper) == moved.end(); };

            if (direction == FETCH) {
                for (auto [paper, score] : choices.takers(here)) {
                    state.work += 1 + i64(now.team[paper].size());
                    if (free(paper))
                        for (const Seat& seat : now.team[paper]) consider(from, paper, seat, {here, score}, seat.reviewer);
                }
                continue;
            }
            for (int paper : now.holders[here]) {
                const Seat& seat = *seat_of(now.team[paper], here);
                if (seat.kept || !free(paper)) continue;
                state.work += 10;
                if (here == start || surplus(partner) < first.amount)  // the choices may not list this way back
                    if (i64 score = venue.score(paper, partner); score != NONE) consider(from, paper, seat, {partner, score}, partner);
                for (Choice choice : choices.of(paper)) {
                    ++state.work;
                    if (consider(from, paper, seat, choice, choice.who) + choices.lowest_price - price(start) >= radius) break;
                }
            }
        }
        return end;
    }
};
