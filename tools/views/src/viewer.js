/* `npm run build` makes this of web/viewer. */
/* It includes Panzoom, copyright Timmy Willison and other contributors, under the MIT licence. */
"use strict";(()=>{function St(e){let t=e.getElementById("data")?.textContent;if(!t)return;let n=i=>e.getElementById(i)?.innerHTML??null;return{...JSON.parse(t),graph:n("svg")??"",
plainGraph:n("plain-svg")}}function l(e,t,...n){let i=document.createElement(e);return Object.assign(i,typeof t=="string"?{className:t}:t),i.append(...n),i}function v(e,t,n,i=""){let r=l(
"button",{type:"button",title:t,onclick:n},e);return i&&(r.id=i),e.length===1&&!/\w/.test(e)&&r.setAttribute("aria-label",t),r}function N(e,t,...n){let i=document.
createElementNS("http://www.w3.org/2000/svg",e);for(let[r,s]of Object.entries(t))i.setAttribute(r,String(s));return i.append(...n),i}function q(e,t){return`${e.
toLocaleString("en")} ${t}${e===1?"":"s"}`}function Et(){let e=document.documentElement.dataset,t=e.theme?e.theme==="dark":matchMedia("(prefers-color-scheme: da\
rk)").matches;e.theme=t?"light":"dark"}var V=class{constructor(t){this.sources=t}sources;name=l("h2",{});body=l("div",{id:"source",tabIndex:0});view=l("aside",{},this.name,this.body);index=-1;lines=[];lit=[];light(t){
let n=t[0]?.[0]??0;n!==this.index&&this.list(n);let i=t.filter(([m])=>m===n).sort((m,b)=>m[1]-b[1]),r=m=>i.filter(([,b,S])=>b<m.start+m.text.length&&S>m.start),
s=this.lines.filter(m=>r(m).length>0);for(let m of new Set([...this.lit,...s]))m.view.replaceChildren(...Ut(m,r(m)));this.lit=s;let o=s[0]?.view,{scrollTop:d,clientHeight:u}=this.
body;o&&(o.offsetTop<d||o.offsetTop+o.offsetHeight>d+u)&&(this.body.scrollTop=o.offsetTop-u/3)}list(t){let{name:n="",text:i=""}=this.sources[t]??{};this.index=t,
this.name.textContent=n,this.lines=[],this.body.replaceChildren();let r=0;for(let s of i.replace(/\n$/,"").split(`
`))this.lines.push({start:r,text:s,view:this.body.appendChild(l("div","line",s))}),r+=s.length+1}};function Ut(e,t){let n=[],i=0;for(let[,r,s]of t){let o=Math.max(
r-e.start,i);n.push(e.text.slice(i,o),l("mark","",e.text.slice(o,s-e.start))),i=Math.max(i,s-e.start)}return[...n,e.text.slice(i)]}typeof window<"u"&&(window.NodeList&&!NodeList.prototype.forEach&&(NodeList.prototype.forEach=Array.prototype.forEach),typeof window.CustomEvent!="function"&&(window.
CustomEvent=function(t,n){n=n||{bubbles:!1,cancelable:!1,detail:null};var i=document.createEvent("CustomEvent");return i.initCustomEvent(t,n.bubbles,n.cancelable,
n.detail),i}));var Kt=typeof document<"u"&&!!document.documentMode,at;function Ft(){return at||(at=document.createElement("div").style)}var Lt=["webkit","moz","\
ms"],U={};function pt(e){if(U[e])return U[e];let t=Ft();if(e in t)return U[e]=e;let n=e[0].toUpperCase()+e.slice(1),i=Lt.length;for(;i--;){let r=`${Lt[i]}${n}`;
if(r in t)return U[e]=r}}function K(e,t){return parseFloat(t[pt(e)])||0}function F(e,t,n=window.getComputedStyle(e)){let i=t==="border"?"Width":"";return{left:K(
`${t}Left${i}`,n),right:K(`${t}Right${i}`,n),top:K(`${t}Top${i}`,n),bottom:K(`${t}Bottom${i}`,n)}}function k(e,t,n){e.style[pt(t)]=n}function jt(e,t){let n=pt("\
transform");k(e,"transition",`${n} ${t.duration}ms ${t.easing}`)}function _t(e,{x:t,y:n,scale:i,isSVG:r},s){if(k(e,"transform",`scale(${i}) translate(${t}px, ${n}\
px)`),r&&Kt){let o=window.getComputedStyle(e).getPropertyValue("transform");e.setAttribute("transform",o)}}function lt(e){let t=e.parentNode;(!t||t.nodeType!==1)&&
(t=document.documentElement);let n=window.getComputedStyle(e),i=window.getComputedStyle(t),r=e.getBoundingClientRect(),s=t.getBoundingClientRect();return{elem:{
style:n,width:r.width,height:r.height,top:r.top,bottom:r.bottom,left:r.left,right:r.right,margin:F(e,"margin",n),border:F(e,"border",n)},parent:{style:i,width:s.
width,height:s.height,top:s.top,bottom:s.bottom,left:s.left,right:s.right,padding:F(t,"padding",i),border:F(t,"border",i)}}}var P={down:"mousedown",move:"mousem\
ove",up:"mouseup mouseleave"};typeof window<"u"&&(typeof window.PointerEvent=="function"?P={down:"pointerdown",move:"pointermove",up:"pointerup pointerleave poi\
ntercancel"}:typeof window.TouchEvent=="function"&&(P={down:"touchstart",move:"touchmove",up:"touchend touchcancel"}));function dt(e,t,n,i){P[e].split(" ").forEach(
r=>{t.addEventListener(r,n,i)})}function ct(e,t,n){P[e].split(" ").forEach(i=>{t.removeEventListener(i,n)})}function Ct(e,t){let n=e.length;for(;n--;)if(e[n].pointerId===
t.pointerId)return n;return-1}function ut(e,t){let n;if(t.touches){n=0;for(let i of t.touches)i.pointerId=n++,ut(e,i);return}n=Ct(e,t),n>-1&&e.splice(n,1),e.push(
t)}function Zt(e,t){if(t.touches){for(;e.length;)e.pop();return}let n=Ct(e,t);n>-1&&e.splice(n,1)}function Mt(e){e=e.slice(0);let t=e.pop(),n;for(;n=e.pop();)t=
{clientX:(n.clientX-t.clientX)/2+t.clientX,clientY:(n.clientY-t.clientY)/2+t.clientY};return t}function ht(e){if(e.length<2)return 0;let t=e[0],n=e[1];return Math.
sqrt(Math.pow(Math.abs(n.clientX-t.clientX),2)+Math.pow(Math.abs(n.clientY-t.clientY),2))}function Jt(e){let t=e;for(;t&&t.parentNode;){if(t.parentNode===document)
return!0;t=t.parentNode instanceof ShadowRoot?t.parentNode.host:t.parentNode}return!1}function Qt(e){return(e.getAttribute("class")||"").trim()}function te(e,t){
return e.nodeType===1&&` ${Qt(e)} `.indexOf(` ${t} `)>-1}function ee(e,t){for(let n=e;n!=null;n=n.parentNode)if(te(n,t.excludeClass)||t.exclude.indexOf(n)>-1)return!0;
return!1}var ne=/^http:[\w\.\/]+svg$/;function ie(e){return ne.test(e.namespaceURI)&&e.nodeName.toLowerCase()!=="svg"}function re(e){let t={};for(let n in e)e.hasOwnProperty(
n)&&(t[n]=e[n]);return t}var Tt={animate:!1,canvas:!1,cursor:"move",disablePan:!1,disableZoom:!1,disableXAxis:!1,disableYAxis:!1,duration:200,easing:"ease-in-ou\
t",exclude:[],excludeClass:"panzoom-exclude",handleStartEvent:e=>{e.preventDefault(),e.stopPropagation()},maxScale:4,minScale:.125,overflow:"hidden",panOnlyWhenZoomed:!1,
pinchAndPan:!1,relative:!1,setTransform:_t,startX:0,startY:0,startScale:1,step:.3,touchAction:"none"};function ft(e,t){if(!e)throw new Error("Panzoom requires a\
n element as an argument");if(e.nodeType!==1)throw new Error("Panzoom requires an element with a nodeType of 1");if(!Jt(e))throw new Error("Panzoom should be ca\
lled on elements that have been attached to the DOM");t={...Tt,...t};let n=ie(e),i=e.parentNode;i.style.overflow=t.overflow,i.style.userSelect="none",i.style.touchAction=
t.touchAction,(t.canvas?i:e).style.cursor=t.cursor,e.style.userSelect="none",e.style.touchAction=t.touchAction,k(e,"transformOrigin",typeof t.origin=="string"?t.
origin:n?"0 0":"50% 50%");function r(){i.style.overflow="",i.style.userSelect="",i.style.touchAction="",i.style.cursor="",e.style.cursor="",e.style.userSelect="",
e.style.touchAction="",k(e,"transformOrigin","")}function s(a={}){for(let h in a)a.hasOwnProperty(h)&&(t[h]=a[h]);(a.hasOwnProperty("cursor")||a.hasOwnProperty(
"canvas"))&&(i.style.cursor=e.style.cursor="",(t.canvas?i:e).style.cursor=t.cursor),a.hasOwnProperty("overflow")&&(i.style.overflow=a.overflow),a.hasOwnProperty(
"touchAction")&&(i.style.touchAction=a.touchAction,e.style.touchAction=a.touchAction)}let o=0,d=0,u=1,m=!1;z(t.startScale,{animate:!1,force:!0}),setTimeout(()=>{
Z(t.startX,t.startY,{animate:!1,force:!0})});function b(a,h,f){if(f.silent)return;let w=new CustomEvent(a,{detail:h});e.dispatchEvent(w)}function S(a,h,f){let w={
x:o,y:d,scale:u,isSVG:n,originalEvent:f};return requestAnimationFrame(()=>{typeof h.animate=="boolean"&&(h.animate?jt(e,h):k(e,"transition","none")),h.setTransform(
e,w,h),b(a,w,h),b("panzoomchange",w,h)}),w}function L(a,h,f,w){let c={...t,...w},g={x:o,y:d,opts:c};if(!w?.force&&(c.disablePan||c.panOnlyWhenZoomed&&u===c.startScale))
return g;if(a=parseFloat(a),h=parseFloat(h),c.disableXAxis||(g.x=(c.relative?o:0)+a),c.disableYAxis||(g.y=(c.relative?d:0)+h),c.contain){let p=lt(e),x=p.elem.width/
u,y=p.elem.height/u,A=x*f,O=y*f,M=(A-x)/2,C=(O-y)/2;if(c.contain==="inside"){let it=(-p.elem.margin.left-p.parent.padding.left+M)/f,rt=(p.parent.width-A-p.parent.
padding.left-p.elem.margin.left-p.parent.border.left-p.parent.border.right+M)/f;g.x=Math.max(Math.min(g.x,rt),it);let ot=(-p.elem.margin.top-p.parent.padding.top+
C)/f,st=(p.parent.height-O-p.parent.padding.top-p.elem.margin.top-p.parent.border.top-p.parent.border.bottom+C)/f;g.y=Math.max(Math.min(g.y,st),ot)}else if(c.contain===
"outside"){let it=(-(A-p.parent.width)-p.parent.padding.left-p.parent.border.left-p.parent.border.right+M)/f,rt=(M-p.parent.padding.left)/f;g.x=Math.max(Math.min(
g.x,rt),it);let ot=(-(O-p.parent.height)-p.parent.padding.top-p.parent.border.top-p.parent.border.bottom+C)/f,st=(C-p.parent.padding.top)/f;g.y=Math.max(Math.min(
g.y,st),ot)}}return c.roundPixels&&(g.x=Math.round(g.x),g.y=Math.round(g.y)),g}function R(a,h){let f={...t,...h},w={scale:u,opts:f};if(!h?.force&&f.disableZoom)
return w;let c=t.minScale,g=t.maxScale;if(f.contain){let p=lt(e),x=p.elem.width/u,y=p.elem.height/u;if(x>1&&y>1){let A=p.parent.width-p.parent.border.left-p.parent.
border.right,O=p.parent.height-p.parent.border.top-p.parent.border.bottom,M=A/x,C=O/y;t.contain==="inside"?g=Math.min(g,M,C):t.contain==="outside"&&(c=Math.max(
c,M,C))}}return w.scale=Math.min(Math.max(a,c),g),w}function Z(a,h,f,w){let c=L(a,h,u,f);return o!==c.x||d!==c.y?(o=c.x,d=c.y,S("panzoompan",c.opts,w)):{x:o,y:d,
scale:u,isSVG:n,originalEvent:w}}function z(a,h,f){let w=R(a,h),c=w.opts;if(!h?.force&&c.disableZoom)return;a=w.scale;let g=o,p=d;if(c.focal){let y=c.focal;g=(y.
x/a-y.x/u+o*a)/a,p=(y.y/a-y.y/u+d*a)/a}let x=L(g,p,a,{relative:!1,force:!0});return o=x.x,d=x.y,u=a,S("panzoomzoom",c,f)}function bt(a,h){let f={...t,animate:!0,
...h};return z(u*Math.exp((a?1:-1)*f.step),f)}function Yt(a){return bt(!0,a)}function Gt(a){return bt(!1,a)}function J(a,h,f,w){let c=lt(e),g={width:c.parent.width-
c.parent.padding.left-c.parent.padding.right-c.parent.border.left-c.parent.border.right,height:c.parent.height-c.parent.padding.top-c.parent.padding.bottom-c.parent.
border.top-c.parent.border.bottom},p=h.clientX-c.parent.left-c.parent.padding.left-c.parent.border.left-c.elem.margin.left,x=h.clientY-c.parent.top-c.parent.padding.
top-c.parent.border.top-c.elem.margin.top;n||(p-=c.elem.width/u/2,x-=c.elem.height/u/2);let y={x:p/g.width*(g.width*a),y:x/g.height*(g.height*a)};return z(a,{...f,
animate:!1,focal:y},w)}function Wt(a,h){a.preventDefault();let f={...t,...h,animate:!1},c=(a.deltaY===0&&a.deltaX?a.deltaX:a.deltaY)<0?1:-1,g=R(u*Math.exp(c*f.step/
3),f).scale;return J(g,a,f,a)}function qt(a){let h={...t,animate:!0,force:!0,...a};u=R(h.startScale,h).scale;let f=L(h.startX,h.startY,u,h);return o=f.x,d=f.y,S(
"panzoomreset",h)}let D,X,Y,G,yt,W,E=[];function Q(a){if(ee(a.target,t))return;ut(E,a),m=!0,t.handleStartEvent(a),D=o,X=d,b("panzoomstart",{x:o,y:d,scale:u,isSVG:n,
originalEvent:a},t);let h=Mt(E);Y=h.clientX,G=h.clientY,yt=u,W=ht(E)}function tt(a){if(!m||D===void 0||X===void 0||Y===void 0||G===void 0)return;ut(E,a);let h=Mt(
E),f=E.length>1,w=u;if(f){W===0&&(W=ht(E));let c=ht(E)-W;w=R(c*t.step/80+yt).scale,J(w,h,{animate:!1},a)}(!f||t.pinchAndPan)&&Z(D+(h.clientX-Y)/w,X+(h.clientY-G)/
w,{animate:!1},a)}function et(a){E.length===1&&b("panzoomend",{x:o,y:d,scale:u,isSVG:n,originalEvent:a},t),Zt(E,a),m&&(m=!1,D=X=Y=G=void 0)}let nt=!1;function xt(){
nt||(nt=!0,dt("down",t.canvas?i:e,Q),dt("move",document,tt,{passive:!0}),dt("up",document,et,{passive:!0}))}function Vt(){nt=!1,ct("down",t.canvas?i:e,Q),ct("mo\
ve",document,tt),ct("up",document,et)}return t.noBind||xt(),{bind:xt,destroy:Vt,eventNames:P,getPan:()=>({x:o,y:d}),getScale:()=>u,getOptions:()=>re(t),handleDown:Q,
handleMove:tt,handleUp:et,pan:Z,reset:qt,resetStyle:r,setOptions:s,setStyle:(a,h)=>k(e,a,h),zoom:z,zoomIn:Yt,zoomOut:Gt,zoomToPoint:J,zoomWithWheel:Wt}}ft.defaultOptions=
Tt;var oe=.85,se=24,ae=5,j=class{constructor(t){this.onChoose=t;let n=l("div","tools",v("+","Zoom in",()=>this.scaleBy(1.4)),v("\u2212","Zoom out",()=>this.scaleBy(
.7142857142857143)),v("Whole graph","Show all of it",()=>this.fit(0),"zoom")),i=l("details","",l("summary","","Choose a term to see all of it, and a path to it.\
 Key"),this.legend);this.view=l("div","drawing",n,this.window,this.whole,i);let r;this.window.addEventListener("pointerdown",s=>r=s,{capture:!0}),this.window.addEventListener(
"pointerup",s=>{r&&Math.hypot(s.x-r.x,s.y-r.y)<ae&&this.choose(r?.target)}),this.window.addEventListener("keydown",s=>s.key==="Enter"&&this.choose(s.target)),this.
window.addEventListener("wheel",s=>{s.preventDefault(),this.scaleBy(s.deltaY<0?1.15:1/1.15,s)})}onChoose;sheet=l("div","sheet");window=l("div",{id:"graph"},this.
sheet);legend=l("ul","legend");whole=l("p",{id:"whole",hidden:!0});zoom;view;draw(t){let n=new DOMParser().parseFromString(t,"image/svg+xml").documentElement,i=[
...n.querySelectorAll(".legend")];this.legend.replaceChildren(...i.map(r=>l("li",r.classList[1]??"",r.textContent??""))),i.forEach(r=>r.remove()),n.classList.toggle(
"crowded",n.querySelectorAll(".edge").length>se),n.querySelectorAll(".node").forEach(r=>r.setAttribute("tabindex","0")),this.sheet.replaceChildren(n),this.zoom??=
ft(this.sheet,{canvas:!0,origin:"0 0",minScale:.02,maxScale:4,pinchAndPan:!0}),setTimeout(()=>this.fit(oe))}part(t){return this.sheet.querySelector(`#${t}`)}choose(t){
let n=t instanceof Element?t.closest(".node"):null;n&&this.onChoose(Number(n.id.replace("node-","")))}pathTo(t,n){let i=o=>this.part(`edge-${o.edge}`)?.dataset??
{},r=new Map(n.steps.map(o=>[Number(i(o).to),o])),s=[];for(let o=r.get(t);o;o=r.get(Number(i(o).from)))s.unshift(o);return s}show(t,n){for(let o of this.sheet.querySelectorAll(
".current, .on-path"))o.classList.remove("current","on-path");for(let o of t)this.part(`edge-${o.edge}`)?.classList.add("on-path");let i=this.part(`edge-${t[n-1]?.
edge}`),r=this.part(`node-${i?.dataset.to??0}`);i?.classList.add("current"),r?.classList.add("current");let s=r?.querySelector("title")?.textContent??"";this.whole.
textContent=s,this.whole.hidden=s===r?.querySelector("text")?.textContent,this.reveal()}scale(){return this.zoom?.getScale()??1}onSheet(t,n){let i=this.zoom?.getPan()??
{x:0,y:0},r=this.window.getBoundingClientRect();return{x:(t-r.x)/this.scale()-i.x,y:(n-r.y)/this.scale()-i.y}}place(t,n,i,r){this.zoom?.zoom(r),this.zoom?.pan(n/
this.scale()-t.x,i/this.scale()-t.y)}scaleBy(t,n){let i=this.window.getBoundingClientRect(),{x:r,y:s}=n??{x:i.x+i.width/2,y:i.y+i.height/2};this.place(this.onSheet(
r,s),r-i.x,s-i.y,this.scale()*t)}box(t){let{x:n,y:i,width:r,height:s}=t.getBBox(),o=this.sheet.querySelector("svg")?.viewBox.baseVal??{x:0,y:0};return{x:n-o.x+r/
2,y:i-o.y+s/2,width:r,height:s}}fit(t){let n=this.sheet.querySelector("svg");if(!n)return;let{clientWidth:i,clientHeight:r}=this.window,s=this.box(n),o=Math.min(
1.3,(i-20)/s.width,(r-20)/s.height),d=this.sheet.querySelector(".node.current");if(o>=t||!d)return this.place(s,i/2,r/2,o);this.place(this.box(d),i/2,d.id==="no\
de-0"?70:r/2,1)}reveal(){let t=this.sheet.querySelector(".node.current");if(!t)return;let n=this.window.getBoundingClientRect(),i=this.box(t),r=this.onSheet(n.left,
n.top),s=this.onSheet(n.right,n.bottom);i.x-i.width/2>=r.x&&i.x+i.width/2<=s.x&&i.y-i.height>=r.y&&i.y+i.height<=s.y||this.place(i,n.width/2,n.height/2,this.scale())}};var le=8,kt=46,I=24,de=8.5,$t=22,ce=[[8,8],[8,3],[5,2],[4,1],[3,1],[3,0],[2,0],[2,-1],[1,-1],[0,-1]];function he(e){let t={marked:!1,pieces:[]},n=[t];for(let[s]of e.
matchAll(/\{!?|\}|(?:\\.|[^{}\\])+/gs)){let o=n.at(-1)??t;if(s==="}")n.pop();else if(s.startsWith("{")){let d={marked:s==="{!",pieces:[]};o.pieces.push(d),n.push(
d)}else o.pieces.push(s.replace(/\\(.)/gs,"$1"))}let[i,r]=t.pieces;return typeof i=="object"&&r===void 0?i:t}function At(e){return e.replace(/\\.|\{!/gs,t=>t===
"{!"?"{":t)}function Ot(e){let t=e.pieces.flatMap(n=>typeof n=="string"?[n]:Ot(n));return e.marked?[l("mark","",...t)]:t}function Nt(e,t){let n=t||e.marked,i=e.
pieces.filter(d=>typeof d!="string").map(d=>Nt(d,n)),r=e.pieces.filter(d=>typeof d=="string").join("");i.length>0&&(r=r.replace(/[(),]/g,"").replace(/\s+/g," ").
trim());let s=(d,u)=>d?.children.length===0&&d.marked===n&&u.test(d.label);r===""&&i.length===3&&s(i[1],/^[^\p{L}\p{N}"#_[\]()…]+$/u)?r=i.splice(1,1)[0]?.label??
"":r===""&&i.length>1&&s(i[0],/^[^\p{N}"[_…]/u)&&(r=i.shift()?.label??"");let o=[...r];return{label:o.length>$t?`${o.slice(0,$t-1).join("")}\u2026`:r||"\xB7",
marked:n,children:i}}function Pt(e){return Math.max(I,[...e.label].length*de+12)}function It(e){return e.reduce((t,n)=>t+T(n),0)}function T(e){return Math.max(Pt(
e)+le,It(e.children))}function B(e){return e.marked||e.children.some(B)}function Bt(e,t,n,i){if(i<0||i===0&&e.children.length>0)return{label:"\u2026",marked:e.marked,
children:[]};let r=o=>e.marked||!B(e)?i-1:o.marked?t:B(o)?1/0:n,s=e.children.map(o=>Bt(o,t,n,r(o)));return{...e,children:s.filter((o,d)=>o.label!=="\u2026"||s[d-
1]?.label!=="\u2026")}}function ue(e,t){let n=[e];for(let s=e;!s.marked;){let[o,d]=s.children.filter(B);if(!o||d)break;n.push(o),s=o}let i=n.at(-4)??e,r=i;for(let[
s,o]of ce)if(r=Bt(i,s,o,i.marked||!B(i)?s:1/0),T(r)<=t)break;return i===e?r:{label:"\u2026",marked:!1,children:[r]}}function pe(e){let t=[],n=[],i=0,r=(o,d,u)=>{
let m=d+T(o)/2,b=m-It(o.children)/2;for(let L of o.children)t.push(N("line",{x1:m,y1:u,x2:b+T(L)/2,y2:u+kt})),r(L,b,u+kt),b+=T(L);let S=Pt(o);n.push(N("rect",{x:m-
S/2,y:u-I/2,width:S,height:I,rx:6,class:o.marked?"marked":""})),n.push(N("text",{x:m,y:u},o.label)),i=Math.max(i,u+I)};r(e,0,I*.6);let s=N("svg",{viewBox:`0 0 ${T(
e)} ${i}`,role:"img","aria-label":"The term as a tree"},...t,...n);return s.style.width=`min(100%, ${T(e)/15}rem)`,l("div","tree",s)}function $(e,t,n,i){let r=he(
n),s=i>0?[pe(ue(Nt(r,!1),i*18))]:[];return l("section",`term ${t}`,l("h3","",e),l("div","text",...Ot(r)),...s)}var Rt=6;function zt(e,t,n){let i=d=>e.premises.map(u=>zt(u,d,n)),r=v("\u22EE more","Show the premises",()=>r.replaceWith(...i(Rt))),s=t>0||e.premises.length===
0?i(t-1):[r],o=n.usesNotation?e.judgment:null;return l("div","proof",l("div","premises",...s,e.isCut?"\u2026":""),l("div","conclusion",o??`${e.term} \u21D3 ${e.
result}`),v(e.name,"Show this rule",()=>n.light([e.rule])))}function gt(e,t,n){if(t.length===0)return[];let i=l("div",{className:"proofs",tabIndex:0},...t.map(r=>zt(
r,Rt,n)));return[l("section","reasons",l("h3","",e),i)]}function Ht(e,t,n,i,r){let s=l("details",e,l("summary","",t));return s.ontoggle=()=>{s.children.length===
1&&s.append(...r()),n!==null&&s.open&&i.light([n])},s}function fe({title:e,rule:t,term:n,verdict:i,steps:r,last:s},o){let d=i===null?"":i?"\u2713 ":"\u2717 ",u=(b,S)=>Ht(
"step",`${S+1}. ${b.title}`,b.rule,o,()=>[...Dt(b,o),...mt(b.beneath,o)]),m=()=>[l("p","place",e),...r.map(u),...mt(s,o)];return Ht(i===!1?"guard failed":"guard",
`${d}${n}`,t,o,m)}function mt(e,t){let n=e.omitted>0?[l("p","omitted",`\u2026 and ${e.omitted.toLocaleString("en")} more`)]:[];return[...e.evaluations.map(i=>fe(
i,t)),...n]}function Dt(e,t){let n=e.bindings.map(([s,o])=>l("li","",`${s} = ${o}`)),i=$("Before","redex",e.before,t.room),r=$("After","replacement",e.after,t.room);
return[l("ul","bindings",...n),l("div","terms",i,r)]}function wt(e){let t=new Map;for(let{rule:i,uses:r}of e.steps)i!==null&&r?.length&&t.set(i,(t.get(i)??0)+1);
return[...t].find(([,i])=>2*i>=e.steps.length-e.setup-1&&i>1)?.[0]}function vt(e,t){let n=r=>r.term.split(" ")[0],i=e.rule===t?e.uses?.[0]:void 0;for(;i;){let r=i,
s=r.premises.find(o=>n(o)===n(r));if(!s)return r;i=s}}function me(e,t,n){if(!t)return l("p","",l("span","rule",e.title)," ",l("span","place",e.place));let i=`by\
 way of ${e.title.split(": ")[0]} (${e.place})`;return l("p","",l("span","rule",`${t.name}: ${n.textOf(t.rule)}`)," ",l("span","place",i))}function Xt(e,t,n){let i=e.
folded?[l("p","fold",`Folded: ${q(e.folded,"step")} of the prelude before this one.`)]:[],r=mt(e.beneath,n),s=r.length>0?[l("section","reasons",l("h3","","Step \
into a guard"),...r)]:[],o=[me(e,vt(e,t),n),...Dt(e,n)];return[...i,...o,...gt("Derivation",e.uses??[],n),...s]}var ge=15;function we(e,t){return e?.before===t?.before&&e?.after===t?.after&&e?.rule===t?.rule}var _=class{constructor(t,n){this.data=t;this.host=n;let{first:i,
back:r,forward:s,last:o,skip:d}=this.moves;this.slider.setAttribute("aria-label","Step"),this.label.setAttribute("aria-live","polite"),d.hidden=!t.lanes.some(m=>m.
steps.some(b=>b.isIdle));let u=l("nav",{},i,r,this.slider,s,o,d,this.label);t.lanes.some(m=>m.plain)&&u.append(this.notationSwitch()),this.drawing=t.graph?new j(
m=>this.choose(m)):void 0,this.view=l("div",`viewer ${t.kind}`,u,this.parting,l("div","stage",...this.drawing?[this.drawing.view]:[],this.stage)),this.tellOfParting()}data;host;view;position=0;usesNotation=!0;chosen;stage=l(
"div",{id:"lanes"});label=l("output",{id:"position"});slider=l("input",{id:"slider",type:"range",min:"0",oninput:()=>this.show(Number(this.slider.value))});parting=l(
"p",{id:"parting",hidden:!0});drawing;moves={first:v("\xAB","First step",()=>this.show(0),"first"),back:v("\u2039","Step back",()=>this.show(this.position-1),"b\
ack"),forward:v("\u203A","Step forward",()=>this.show(this.from()+1),"forward"),last:v("\xBB","Last step",()=>this.show(1/0),"last"),skip:v("Next rule","Skip to\
 the next step in which a rule fires",()=>this.skip(),"skip")};keys=new Map([["Home",this.moves.first],["ArrowLeft",this.moves.back],["PageUp",this.moves.back],
["ArrowRight",this.moves.forward],["PageDown",this.moves.forward],["End",this.moves.last]]);start(t){this.drawing?.draw(this.data.graph),this.show(t)}refresh(){
this.show(this.position)}onKey(t){let n=t.target instanceof Element&&t.target.closest("textarea, select, [contenteditable], input:not([type=range]), .proofs"),i=this.
keys.get(t.key);!i||n||t.altKey||t.ctrlKey||t.metaKey||(t.preventDefault(),i.click())}notationSwitch(){let t=v("Notation","Switch between the program's notation\
 and plain terms",()=>{this.usesNotation=!this.usesNotation,t.setAttribute("aria-pressed",String(this.usesNotation)),this.drawing?.draw(this.usesNotation?this.data.
graph:this.data.plainGraph??this.data.graph),this.refresh()},"notation");return t.setAttribute("aria-pressed","true"),t}tellOfParting(){let{kind:t,parting:n,lanes:i}=this.
data;if(this.parting.hidden=t!=="comparison",n)return this.parting.append(v(`Step ${n[0]}`,"Go there",()=>this.show(n[0])),` ${n[1]}`);let r=i.every(s=>s.outcome===
i[0]?.outcome);this.parting.append(r?"All agree: each takes the same steps.":"None was seen to choose another redex, but they do not all end alike.")}lanes(){let t=r=>this.
usesNotation?r:{...r,...r.plain},n=this.data.lanes.map(t);if(this.chosen===void 0||!this.data.tree||!this.drawing)return n;let i=this.drawing.pathTo(this.chosen,
t(this.data.tree));return n.map(r=>({...r,steps:i,outcome:`A shortest path to the chosen term has ${q(i.length,"step")}.`}))}choose(t){this.chosen=t,this.show(t===
void 0?0:1/0)}from(){return this.position||(this.data.lanes[0]?.setup??0)}skip(){let t=this.lanes()[0]?.steps.findIndex((n,i)=>i>=this.from()&&n.rule!==null&&!n.
isIdle)??-1;this.show(t<0?1/0:t+1)}light(t){let n=[...new Set(t)].map(i=>this.data.rules[i??-1]);this.host.light(n.filter(i=>i!==void 0))}groups(t){let n=[],i=(r,s)=>{
let o=r.steps.slice(0,this.position);return o.length===Math.min(this.position,s.steps.length)&&o.every((d,u)=>we(d,s.steps[u]))};for(let r of t){let s=n.find(([
o])=>o&&i(o,r));s?s.push(r):n.push([r])}return n}context(t){let n=this.stage.clientWidth/parseFloat(getComputedStyle(document.documentElement).fontSize),i=Math.
max(1,Math.min(t>1?t:2,Math.floor(n/(ge+2)))),r=s=>{let[o=-1,d,u]=this.data.rules[s??-1]??[];return this.data.sources[o]?.text.slice(d,u).replace(/\s+/g," ")??""};
return{room:this.drawing?0:Math.max(1,n/i-2),usesNotation:this.usesNotation,light:s=>this.light(s),textOf:r}}resting(t,n){let i=this.position>0?t.steps.at(-1):void 0;
if(i)return[$("Last term","",At(i.after),n.room)];if(!t.start)return[];let r=gt("Derivation of the run",t.derivation??[],n),s=t.setup===1?"the step that leads":
`the ${t.setup.toLocaleString("en")} steps that lead`,o=l("p","fold",`Folded: ${s} from the whole program to this term. `,v("Show","Go to step 1",()=>this.show(
1)));return[$("Start","",t.start,r.length>0?0:n.room),...r,...t.setup>0?[o]:[]]}outcomes(t){let n=t.filter(i=>this.position===0||this.position>=i.steps.length);
return[...new Set(n.map(i=>i.outcome))].map(i=>{let r=n.filter(o=>o.outcome===i).map(o=>o.name),s=r.length<t.length?[l("b","",`${r.join(", ")}: `)]:[];return l(
"p","outcome",...s,...this.host.phrase(i))})}panel(t,n,i){let r=l("article","lane"),s=n.steps[this.position-1];return n.name&&r.append(l("h2","",t.map(o=>o.name).
join(", "))),s||r.append(...this.outcomes(t)),r.append(...s?Xt(s,wt(n),i):this.resting(n,i)),this.position>=n.steps.length&&n.omitted&&r.append(l("p","omitted",
n.omitted)),s&&r.append(...this.outcomes(t)),this.chosen!==void 0&&r.append(v("The strategy's path","Step along that again",()=>this.choose(void 0))),r}show(t){
let n=this.lanes(),i=Math.max(0,...n.map(o=>o.steps.length));this.position=Math.max(0,Math.min(i,t)),this.slider.max=String(i),this.slider.value=String(this.position),
this.label.textContent=`${this.position.toLocaleString("en")} / ${i.toLocaleString("en")}`;for(let o of[this.moves.first,this.moves.back])o.disabled=this.position===
0;for(let o of[this.moves.last,this.moves.forward,this.moves.skip])o.disabled=this.position===i;this.parting.classList.toggle("here",this.position===this.data.parting?.[0]);
let r=this.data.kind==="comparison"?this.groups(n):n.map(o=>[o]),s=this.context(r.length);this.stage.classList.toggle("several",r.length>1),this.stage.replaceChildren(
...r.flatMap(o=>o[0]?[this.panel(o,o[0],s)]:[]));for(let o of this.stage.querySelectorAll(".proofs"))o.scrollLeft=(o.scrollWidth-o.clientWidth)/2;this.light(n.map(
o=>{let d=o.steps[this.position-1];return d&&(vt(d,wt(o))??d).rule})),this.drawing?.show(n[0]?.steps??[],this.position),this.host.onStep(this.position)}};var H=St(document);if(H){let e=new V(H.sources),t=new _(H,{light:s=>e.light(s),onStep:()=>{},phrase:s=>[s]}),n=l("main",{},t.view,e.view),i=l("h1",{},`${H.title}\
 `,l("small",{},H.kind)),r=v("Source","Show or hide the source",()=>{e.view.hidden=!e.view.hidden,t.refresh()},"fold");document.body.className="page",document.body.
prepend(l("header",{},i,r,v("\u25D0","Switch between light and dark",Et,"theme")),n),addEventListener("keydown",s=>t.onKey(s)),t.start(Number(location.hash.slice(
1))||0)}})();
