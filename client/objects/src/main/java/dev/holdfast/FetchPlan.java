package dev.holdfast;

/** How much is fetched along with an object that the program touches. It affects only speed. */
public sealed interface FetchPlan {
  /** The default plan: fetches grow while the program uses their objects, and shrink otherwise. */
  static FetchPlan adaptive() {
    return new Adaptive();
  }

  /** Fetches only the object itself. */
  static FetchPlan one() {
    return new Cluster(1);
  }

  /** Fetches the object and all objects that are at most this many references away. */
  static FetchPlan depth(int references) {
    return new Depth(references);
  }

  /** Fetches up to this many objects, the nearest first. */
  static FetchPlan cluster(int objects) {
    return new Cluster(objects);
  }

  /** Fetches everything that the object reaches, as far as the cache has room. */
  static FetchPlan whole() {
    return new Depth(Integer.MAX_VALUE);
  }

  /** See {@link #adaptive}. */
  record Adaptive() implements FetchPlan {}

  /** See {@link #depth}. */
  record Depth(int references) implements FetchPlan {
    public Depth {
      if (references < 0) {
        throw new HoldfastException("a fetch's depth is " + references + "; it must be 0 or more");
      }
    }
  }

  /** See {@link #cluster}. */
  record Cluster(int objects) implements FetchPlan {
    public Cluster {
      if (objects < 1) {
        throw new HoldfastException("a cluster's size is " + objects + "; it must be 1 or more");
      }
    }
  }
}
