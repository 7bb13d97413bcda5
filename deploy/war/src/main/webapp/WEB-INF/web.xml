<?xml version="1.0" encoding="UTF-8"?>
<web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="https://jakarta.ee/xml/ns/jakartaee https://jakarta.ee/xml/ns/jakartaee/web-app_6_0.xsd">
  <display-name>Holdfast</display-name>

  <filter>
    <filter-name>browser-rules</filter-name>
    <filter-class>dev.holdfast.internal.server.http.BrowserRules</filter-class>
    <async-supported>true</async-supported>
  </filter>
  <filter-mapping>
    <filter-name>browser-rules</filter-name>
    <url-pattern>/*</url-pattern>
  </filter-mapping>

  <filter>
    <filter-name>router</filter-name>
    <filter-class>dev.holdfast.internal.server.cluster.Router</filter-class>
    <async-supported>true</async-supported>
  </filter>
  <filter-mapping>
    <filter-name>router</filter-name>
    <url-pattern>/api/v1/*</url-pattern>
  </filter-mapping>

  <!-- After the router, which passes on only what this node serves. -->
  <filter>
    <filter-name>fetch-shortcut</filter-name>
    <filter-class>dev.holdfast.internal.server.rest.FetchShortcut</filter-class>
    <async-supported>true</async-supported>
  </filter>
  <filter-mapping>
    <filter-name>fetch-shortcut</filter-name>
    <url-pattern>/api/v1/services/*</url-pattern>
  </filter-mapping>

  <servlet>
    <servlet-name>problem-page</servlet-name>
    <servlet-class>dev.holdfast.internal.server.http.ProblemPage</servlet-class>
  </servlet>
  <servlet-mapping>
    <servlet-name>problem-page</servlet-name>
    <url-pattern>/api/*</url-pattern>
  </servlet-mapping>
  <error-page>
    <location>/api/problem</location>
  </error-page>
</web-app>
