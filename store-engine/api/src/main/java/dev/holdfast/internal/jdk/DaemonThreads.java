package dev.holdfast.internal.jdk;

import java.util.concurrent.ThreadFactory;

/** Makes named threads that do not keep the JVM alive. */
public record DaemonThreads(String name) implements ThreadFactory {
  @Override
  public Thread newThread(Runnable task) {
    Thread thread = new Thread(task, name);
    thread.setDaemon(true);
    return thread;
  }
}
