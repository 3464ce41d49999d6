// Package optimizer chooses a scheme's rates for a card, and says whether the
// design is feasible.
//
// [Optimize] finds two operating points. The limit point is Tune and Veitch's
// eq. 34 and its like: a mean worst-case load of 1 and a mean table occupancy of
// Tmax. A finite FIFO and table lose packets and flows there, so the safe point
// backs off until both losses are within a stated bound. [Evaluate] then
// executes the chosen point and gives the verdict, and [Size] answers the
// inverse question: the least hardware that meets a target. [OptimizeCard] and
// [EvaluateCard] do so for several tasks at once.
//
// This package turns problems into cards, and checks into plans. The work is done
// by those under it: offer, loss, background, room, judge, search, choose, remedy
// and words. docs/model.md follows a verdict through them.
package optimizer
