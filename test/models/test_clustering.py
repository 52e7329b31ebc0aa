import numpy as np
import pytest

from gait_monitor.models.clustering import kmeans, nearest_centre, subtractive_clustering

CENTRES = np.array([[0.0, 0, 7], [10, 0, 7], [5, 9, 7]]) + 1e8


@pytest.mark.parametrize("cluster", [lambda x: kmeans(x, 3), subtractive_clustering])
def test_separate_blobs_are_found(cluster):
    noise = np.random.default_rng(0).normal(size=(600, 3)) * [0.5, 0.5, 0]
    found = cluster(np.repeat(CENTRES, 200, axis=0) + noise)
    assert len(found) == 3
    np.testing.assert_allclose(found[nearest_centre(CENTRES, found)], CENTRES, rtol=0, atol=0.3)


def test_no_more_clusters_than_distinct_points():
    points = np.repeat(CENTRES[:2], 5, axis=0)
    assert len(kmeans(points, 6)) == len(subtractive_clustering(points)) == 2


def test_a_smaller_radius_gives_more_clusters():
    points = np.random.default_rng(0).random((300, 2))
    assert len(subtractive_clustering(points, 0.25)) > len(subtractive_clustering(points, 0.7))


@pytest.mark.parametrize("cluster", [lambda x: kmeans(x, 3), subtractive_clustering])
def test_no_points_are_refused(cluster):
    with pytest.raises(ValueError, match="at least one point"):
        cluster(np.empty((0, 2)))
