package dev.holdfast.internal.war.domain;

import jakarta.servlet.ServletException;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.lang.reflect.Field;
import java.util.Iterator;
import java.util.Map;

/**
 * Runs in the domain, and drops the listeners that GlassFish registers for each deployment. Its own
 * {@code EventsImpl.unregister} never finds one, so it keeps the classes of any application, which
 * would hide a leak of ours.
 */
@WebServlet("/stale-listeners")
public class StaleListeners extends HttpServlet {
  private static final long serialVersionUID = 1;
  private static final String OF_A_DEPLOYMENT =
      ".*\\.(DeployCommand|ApplicationInfo\\$DeploymentFailedListener)";

  @Override
  protected void doDelete(HttpServletRequest request, HttpServletResponse response)
      throws ServletException {
    try {
      Object events =
          Class.forName("org.glassfish.internal.api.Globals")
              .getMethod("get", Class.class)
              .invoke(null, Class.forName("org.glassfish.api.event.Events"));
      Iterator<?> listeners = ((Map<?, ?>) field(events, "listeners")).keySet().iterator();
      while (listeners.hasNext()) {
        if (field(listeners.next(), "eventListener")
            .getClass()
            .getName()
            .matches(OF_A_DEPLOYMENT)) {
          listeners.remove();
        }
      }
    } catch (ReflectiveOperationException e) {
      throw new ServletException(e);
    }
  }

  private static Object field(Object owner, String name) throws ReflectiveOperationException {
    for (Class<?> type = owner.getClass(); type != null; type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (field.getName().equals(name)) {
          field.setAccessible(true);
          return field.get(owner);
        }
      }
    }
    throw new NoSuchFieldException(name);
  }
}
