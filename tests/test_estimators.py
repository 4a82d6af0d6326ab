import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import load_iris
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import pne

IRIS = load_iris(as_frame=True)


@parametrize_with_checks([pne.ConstrainedKMeans(3), pne.ConstrainedKMedians(3)])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_a_pipeline_with_a_dataframe_and_any_constraint():
    rule = pne.Diversity(IRIS.target, 2)
    model = make_pipeline(
        StandardScaler(),
        pne.ConstrainedKMedians(3, constraint=rule, effort="quick", random_state=0),
    )
    assert not rule.audit(model.set_output(transform="pandas").fit_predict(IRIS.data), 3)
    assert list(model[-1].feature_names_in_) == list(IRIS.data.columns)


def test_predict_is_nearest_centre_and_assign_is_constrained():
    points = IRIS.data.to_numpy()
    model = pne.ConstrainedKMeans(3, size_min=50, size_max=50, random_state=0).fit(points)
    assert model.inertia_ == pytest.approx(81.2778)
    nearest = np.linalg.norm(points[:, None] - model.cluster_centers_, axis=2).argmin(axis=1)
    assert model.predict(points[:1]) == nearest[0]
    assert np.array_equal(model.predict(np.tile(points, (10_000, 1))), np.tile(nearest, 10_000))
    assert np.array_equal(model.assign(points), model.labels_)
    assert np.bincount(model.assign(points[:9], pne.Capacity(3))).tolist() == [3, 3, 3]


def test_bounds_a_list_of_rules_and_a_fixed_centre_all_hold():
    points, rules = IRIS.data.to_numpy(), [pne.Apart([[0, 1]]), pne.Pinned({149: 2})]
    model = pne.ConstrainedKMeans(
        3, [30, 40, 50], [30, 60, 80], constraint=rules, fixed_centers=points[:1], effort="quick"
    ).fit(points)
    sizes = np.bincount(model.labels_)
    assert (sizes[0], model.labels_[149]) == (30, 2)
    assert 40 <= sizes[1] <= 60
    assert model.labels_[0] != model.labels_[1]
    assert np.array_equal(model.cluster_centers_[0], points[0])
    assert not pne.Apart([[0, 1]]).audit(model.assign(points), 3)


def test_the_arguments_of_k_means_constrained_are_understood(capsys):
    points = IRIS.data.to_numpy()
    theirs = {"n_init": 20, "max_iter": 50, "tol": 1e-3, "n_jobs": -1, "copy_x": False}
    model = pne.ConstrainedKMeans(3, 50, 50, init=points[[120, 0, 60]], verbose=1, **theirs)
    assert model.fit(points).inertia_ == pytest.approx(81.2778)
    assert model.labels_[[120, 0, 60]].tolist() == [0, 1, 2]
    assert model.n_iter_ >= 1
    assert capsys.readouterr().out.count("100% Done") == 2
    with pytest.raises(pne.InvalidInput, match=r"init has shape \(2, 4\)"):
        pne.ConstrainedKMeans(3, init=points[:2]).fit(points)


def test_a_size_bound_can_stand_for_the_number_of_clusters():
    model = pne.ConstrainedKMeans(None, size_max=40, effort="quick").fit(IRIS.data)
    assert len(model.cluster_centers_) == 4


@pytest.mark.parametrize(("columns", "advice"), [(5, "toarray"), (10**7, "TruncatedSVD")])
def test_sparse_input_gets_advice_for_its_size(columns, advice):
    table = sparse.csr_array((100, columns))
    for call in (pne.ConstrainedKMeans(2).fit, lambda points: pne.solve(points, 2)):
        with pytest.raises(pne.InvalidInput, match=advice):
            call(table)
