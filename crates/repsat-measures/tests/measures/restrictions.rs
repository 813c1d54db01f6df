use repsat_measures::{Measure, Restrictions, SizeGoal};

use crate::{ROUTES, oracles, random_strings, run, settings};

fn random_restrictions(n: usize, rng: &mut fastrand::Rng) -> Restrictions {
    let mut restrictions = Restrictions::default();
    let density = rng.choice([0, 1, 3]).unwrap();
    for position in 0..n {
        match rng.u8(..16) {
            roll if roll < density => restrictions.required.insert(position),
            roll if roll < 2 * density => restrictions.forbidden.insert(position),
            _ => false,
        };
    }
    let size = rng.usize(..n + 4);
    restrictions.size =
        rng.choice([None, Some(SizeGoal::AtMost(size)), Some(SizeGoal::Exactly(size))]).unwrap();
    restrictions
}

#[test]
fn every_question_is_answered_as_by_brute_force() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut answers = [0; 2];
    for (text, &measure) in itertools::iproduct!(&random_strings(60, 0..=8), Measure::ALL) {
        let witnesses = oracles::witnesses(text, measure);
        for _ in 0..8 {
            let restrictions = random_restrictions(text.len(), &mut rng);
            let has_positions = |marks: &[usize]| {
                restrictions.required.iter().all(|p| marks.contains(p))
                    && !marks.iter().any(|p| restrictions.forbidden.contains(p))
            };
            let sizes: Vec<usize> = witnesses
                .iter()
                .filter(|(marks, _)| has_positions(marks))
                .map(|&(_, size)| size)
                .collect();
            let meets_goal =
                |size: &usize| restrictions.size.is_none_or(|goal| goal.is_met_by(*size));
            let is_feasible = sizes.iter().any(meets_goal);
            answers[usize::from(is_feasible)] += 1;
            for route in ROUTES {
                let findings =
                    run(text, measure, &restrictions, &settings(route, 1), |search| search.run());
                let context = format!(
                    "{measure} of {text:?} by {route:?} with {restrictions:?}: {findings:?}"
                );
                assert_eq!(findings.is_infeasible, !is_feasible, "{context}");
                assert!(sizes.iter().all(|&size| findings.lower <= size), "{context}");
                if is_feasible {
                    let witness = findings.witness.unwrap();
                    assert!(
                        has_positions(&witness.marked_positions()) && meets_goal(&witness.size()),
                        "{context}"
                    );
                    assert!(
                        restrictions.size.is_some() || witness.size() == findings.lower,
                        "{context}"
                    );
                }
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 200), "{answers:?}");
}
