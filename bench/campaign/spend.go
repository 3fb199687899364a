package campaign

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"asktell/bench/problems"
)

// Spend runs the product until an instance's Budget is spent, and returns the regret at so many even steps of
// that. Only experiments that are paid for in full count, and no cheap ones. It is +Inf before the first.
func Spend(ctx context.Context, instance problems.Instance, steps int) (regrets []float64, err error) {
	var player Product
	if err := player.Start(ctx, instance); err != nil {
		return nil, err
	}
	rng := rand.New(rand.NewPCG(uint64(*instance.Definition.Seed), 5))
	var measured []problems.Values
	regret, spent := math.Inf(1), 0.0
	for len(regrets) < steps {
		points, err := player.Ask(ctx, 1)
		if errors.Is(err, ErrSpent) {
			break
		} else if err != nil {
			return nil, err
		}
		result := instance.Report(points[0])
		spent += instance.CostOf(points[0])
		for len(regrets) < steps && spent > float64(instance.Budget*(len(regrets)+1))/float64(steps)+1e-9 {
			regrets = append(regrets, regret)
		}
		if instance.Cheap == nil || !instance.Cheap(points[0]) {
			measured = append(measured, result.Values)
			regret = instance.Regret(measured)
		}
		if instance.Distort != nil {
			result.Values = problems.Values{"y": instance.Distort(result.Values["y"], rng)}
		}
		if instance.Definition.Stop.MaxCost != nil && instance.Definition.Cost == "" {
			result.Cost = new(instance.CostOf(points[0]))
		}
		if err := player.Tell(ctx, result); err != nil {
			return nil, err
		}
	}
	for len(regrets) < steps {
		regrets = append(regrets, regret)
	}
	return regrets, nil
}
