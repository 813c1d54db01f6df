use repsat_base::Stop;
use repsat_measures::{Incumbent, Restrictions, Search, SizeGoal};
use repsat_strings::Text;

use crate::oracles::PROBLEMS;
use crate::{oracles, random_strings, routes, run, settings};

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
    restrictions.size = rng.choice([None, Some(SizeGoal::AtMost(size)), Some(SizeGoal::Exactly(size))]).unwrap();
    restrictions
}

fn has_positions(restrictions: &Restrictions, marks: &[usize]) -> bool {
    restrictions.required.iter().all(|position| marks.contains(position))
        && !marks.iter().any(|position| restrictions.forbidden.contains(position))
}

#[test]
fn every_question_is_answered_as_by_brute_force() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut answers = [0; 2];
    for (text, &measure) in itertools::iproduct!(&random_strings(60, 0..=8), &*PROBLEMS) {
        let witnesses = oracles::witnesses(text, measure);
        for _ in 0..8 {
            let restrictions = random_restrictions(text.len(), &mut rng);
            let sizes: Vec<usize> = witnesses
                .iter()
                .filter(|(marks, _)| has_positions(&restrictions, marks))
                .map(|&(_, size)| size)
                .collect();
            let meets_goal = |size: &usize| restrictions.size.is_none_or(|goal| goal.is_met_by(*size));
            let is_feasible = sizes.iter().any(meets_goal);
            answers[usize::from(is_feasible)] += 1;
            for route in routes(measure) {
                let findings = run(text, measure, &restrictions, &settings(route, 1), |search| search.run());
                let context = format!("{measure} of {text:?} by {route:?} with {restrictions:?}: {findings:?}");
                assert_eq!(findings.is_infeasible, !is_feasible, "{context}");
                assert!(sizes.iter().all(|&size| findings.lower <= size), "{context}");
                if is_feasible {
                    let (witness, size) = findings.witness.zip(findings.upper).unwrap();
                    assert!(
                        has_positions(&restrictions, &witness.marked_positions()) && meets_goal(&size),
                        "{context}"
                    );
                    assert!(restrictions.size.is_some() || size == findings.lower, "{context}");
                }
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 200), "{answers:?}");
}

#[test]
fn every_optimal_set_of_marks_is_listed_once() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (text, &measure) in itertools::iproduct!(&random_strings(50, 0..=9), &*PROBLEMS) {
        let mut restrictions = random_restrictions(text.len(), &mut rng);
        restrictions.size = None;
        let mut witnesses = oracles::witnesses(text, measure);
        witnesses.retain(|(marks, _)| has_positions(&restrictions, marks));
        let Some(optimum) = witnesses.iter().map(|&(_, size)| size).min() else { continue };
        let mut expected: Vec<Vec<usize>> =
            witnesses.into_iter().filter(|&(_, size)| size == optimum).map(|(marks, _)| marks).collect();
        expected.sort();
        for route in routes(measure).filter(|&(_, direct)| direct) {
            let incumbent =
                Incumbent::new(Text::from_bytes(text).unwrap(), measure, restrictions.clone(), &Stop::default());
            let mut listed = Vec::new();
            let is_all = Search::new(&incumbent, &settings(route, 1)).enumerate(optimum, &mut |witness| {
                listed.push(witness.marked_positions());
                true
            });
            listed.sort();
            assert_eq!(
                (is_all, &listed),
                (true, &expected),
                "{measure} of {text:?} by {route:?} with {restrictions:?}"
            );
        }
    }
}
